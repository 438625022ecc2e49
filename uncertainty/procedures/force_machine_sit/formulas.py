"""Table I and the equations of SIT/Tec-011/05. The half-widths `a` and all uncertainties are relative.

Each group of components gives its W as k times their root sum of squares.
"""

import math
from collections.abc import Sequence
from statistics import fmean

from uncertainty.gum.budget import Component
from uncertainty.procedures.force_machine_sit.results import TypicalRange
from uncertainty.procedures.shared.force.budget import from_expanded, from_half_width
from uncertainty.text import _

TABLE_I = {
    "deadweight": TypicalRange(5e-5, 1e-4),
    "hydraulic": TypicalRange(1e-4, 5e-4),
    "lever": TypicalRange(1e-4, 5e-4),
    "build-up": TypicalRange(5e-4, 5e-3),
}
# Section 4.2.1.
FEWEST_POSITIONS = 3


def mean_deflection(*, positions: Sequence[float]) -> float:
    """Eq. 2: the mean of one deflection for each angular position."""
    return fmean(positions)


def transfer_standard_components(*, a_rep: float, n: int, a_drift: float, drift_distribution: str) -> list[Component]:
    """The components of W_tsd, eq. 5 and 6."""
    return [
        from_half_width(_("Repeatability of the transfer standard"), "x", a_rep / math.sqrt(n)),  # eq. 3
        from_half_width(_("Drift of the transfer standard"), "D", a_drift, drift_distribution),  # eq. 4
    ]


def reference_value_components(*, W_fsm: float, transfer_standard: Sequence[Component]) -> list[Component]:
    """The components of W_refv, eq. 7."""
    return [from_expanded(_("Force standard machine"), "F_{fsm}", W_fsm), *transfer_standard]


def machine_components(*, a_rel_dev: float, a_rep_fcm: float, a_hys_fcm: float) -> list[Component]:
    """The components of W_fcm, eq. 11 and 12."""
    return [
        from_half_width(_("Deviation from the reference value"), "Δ_{D}", a_rel_dev, "triangular"),  # eq. 8
        from_half_width(_("Repeatability of the machine"), "Δ_{R}", a_rep_fcm),  # eq. 9
        from_half_width(_("Difference in hysteresis"), "Δ_{H}", a_hys_fcm),  # eq. 10
    ]


def capability_components(*, reference_value: Sequence[Component], machine: Sequence[Component]) -> list[Component]:
    """The components of W_bmc, eq. 13."""
    return [*reference_value, *machine]


def build_up_components(*, W_ref_tra: float, W_ref_inst: float) -> list[Component]:
    """What eq. 14 adds to eq. 13 for a build-up machine."""
    return [
        from_expanded(_("Reference transducer"), "K_{ref,tra}", W_ref_tra),
        from_expanded(_("Long-term instability"), "K_{ref,inst}", W_ref_inst),
    ]
