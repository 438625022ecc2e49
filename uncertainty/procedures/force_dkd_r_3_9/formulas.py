"""The equations and tables of DKD-R 3-9, cited by their numbers in TÜBİTAK UME's paper (2020).

The half-widths `a` and all uncertainties are relative. The errors that give them are in shared/force/formulas.py.
"""

import math
from dataclasses import dataclass

from uncertainty.gum.budget import Component
from uncertainty.gum.fits import Array, fit_polynomial
from uncertainty.procedures.force_dkd_r_3_9.results import Recommendation
from uncertainty.procedures.shared.force.budget import from_expanded, from_half_width
from uncertainty.text import _

# Section 3: the force model is a cubic.
DEGREE = 3
# Section 4: the declared range starts at this fraction of the largest force.
DEFAULT_RANGE_START = 0.2
INTERPOLATION_SYMBOL = "K_{inp}"


def transfer_coefficient(*, forces: Array, X_r: Array) -> float:
    """E of eq. 1, as the least-squares slope through zero."""
    return float(fit_polynomial(forces, X_r, 1, through_zero=True).coefficients[1])


def linearity_error(*, sensitivity: float, E: float) -> float:
    """f_lin: the relative deviation of a step's sensitivity from the transfer coefficient."""
    return sensitivity / E - 1


def half_width(*, span: float, span_rule: str) -> float:
    """Section 4 takes the whole observed span as the half-width. Related DKD guides take half of it."""
    return span / 2 if span_rule == "half" else span


def common_components(
    *, W_reference: float, W_indicator: float, a_T: float, a_zer: float, a_rep: float, a_rot: float, a_rev: float
) -> list[Component]:
    """The lines that tables 1 and 2 both have."""
    return [
        from_expanded(_("Reference force"), "F_{ref}", W_reference),
        from_expanded(_("Indicator"), "K_{anz}", W_indicator),
        from_half_width(_("Temperature"), "K_{T}", a_T),
        from_half_width(_("Zero error"), "K_{zer}", a_zer),
        from_half_width(_("Repeatability"), "K_{rep}", a_rep),
        from_half_width(_("Reproducibility"), "K_{rot}", a_rot, "arcsine"),
        from_half_width(_("Reversibility"), "K_{rev}", a_rev),
    ]


def transfer_model_components(*, W_gain: float, W_supply: float) -> list[Component]:
    """The further lines of table 1, which complete eq. 3."""
    return [from_expanded(_("Amplifier gain"), "G", W_gain), from_expanded(_("Supply voltage"), "V_{Sp}", W_supply)]


def force_model_components(*, W_adapter: float, a_inp: float) -> list[Component]:
    """The further lines of table 2, which complete eq. 6."""
    return [
        from_expanded(_("Adapter"), "K_{anp}", W_adapter),
        from_half_width(_("Interpolation"), INTERPOLATION_SYMBOL, a_inp, "triangular"),
    ]


def uncertainty_interval(*, W: float, deviation: float) -> float:
    """W′ of table 3, from the relative deviation from the model. The paper gives no formula, so this one is ours."""
    return W + abs(deviation)


@dataclass(frozen=True)
class MachineType:
    name: str
    largest_W: float  # of the machine's force
    recommended: Recommendation


TABLE_5_SMALLEST_W = 0.001
TABLE_5 = (
    MachineType("A", 0.0025, Recommendation("00", W_reference_transducer=0.0006, W_transfer_transducer=0.0004)),
    MachineType("B", 0.005, Recommendation("0.5", W_reference_transducer=0.0012, W_transfer_transducer=0.0008)),
    MachineType("C", math.inf, Recommendation("1", W_reference_transducer=0.0024, W_transfer_transducer=0.0016)),
)


def machine_type(*, W_machine: float) -> MachineType:
    """The row of table 5."""
    return next(row for row in TABLE_5 if W_machine <= row.largest_W)
