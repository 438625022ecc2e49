"""The parameters and tables of a machine's comparison with a force standard machine."""

from dataclasses import replace

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.shared.force import inputs as shared
from uncertainty.text import _

_MACHINE = _("Machine")
_BUILD_UP = {"machine": ("build-up",)}
PARAMETERS = (
    Field(
        "machine",
        _("Kind of machine"),
        "choice",
        choices={
            "deadweight": _("deadweight"),
            "lever": _("lever amplification"),
            "hydraulic": _("hydraulic amplification"),
            "build-up": _("build-up, with reference transducers"),
        },
        default="deadweight",
        section=_MACHINE,
    ),
    replace(shared.FORCE_UNIT, section=_MACHINE),
    replace(shared.CAPACITY, section=_MACHINE),
    replace(shared.DIRECTION, section=_MACHINE),
    replace(
        shared.relative_field(
            "W_reference_transducer",
            _("Uncertainty of the reference transducer"),
            "W_{ref,tra}",
            _("Relative, for k = 2, from its certificate."),
        ),
        section=_MACHINE,
        when=_BUILD_UP,
    ),
    replace(
        shared.relative_field(
            "W_instability",
            _("Long-term instability of the reference transducer"),
            "W_{ref,inst}",
            _("Relative, for k = 2, from its repeated calibrations."),
        ),
        section=_MACHINE,
        when=_BUILD_UP,
    ),
    replace(
        shared.relative_field(
            "W_standard_machine",
            _("Uncertainty of the force standard machine"),
            "W_{fsm}",
            _("Relative, for k = 2: that of the machine on which the transfer standards were calibrated."),
        ),
        required=False,
        section=shared.REFERENCE,
    ),
    replace(shared.SIGNAL_UNIT, section=shared.REFERENCE),
    Field(
        "positions",
        _("Number of angular positions"),
        "integer",
        symbol="n",
        default="3",
        at_least=1,
        at_most=36,
        section=shared.EVALUATION,
    ),
    Field(
        "drift_distribution",
        _("Distribution of the drift"),
        "choice",
        choices={"triangular": _("triangular"), "rectangular": _("rectangular")},
        default="triangular",
        section=shared.EVALUATION,
        help=_("Triangular only if the comparison took about a month and the drift is known to be steady."),
    ),
)

STAGES = {
    "before": _("standard machine, before"),
    "machine": _("machine under calibration"),
    "after": _("standard machine, after"),
}
TRANSFER_STANDARD = Field("transfer_standard", _("Transfer standard"), "text", required=False, aliases=("standard",))
OWN_STANDARD_MACHINE = replace(
    shared.relative_field(
        "W_standard_machine",
        _("Standard machine, if different"),
        "W_{fsm}",
        _("Only where this force was realised by another standard machine than the rest."),
    ),
    required=False,
)
COMPARISON = Table(
    "comparison",
    _("Comparison with the standard machine"),
    (
        TRANSFER_STANDARD,
        Field("stage", _("Stage"), "choice", choices=STAGES),
        shared.FORCE,
        *shared.SERIES,
        OWN_STANDARD_MACHINE,
    ),
    help=_(
        "Deflections, with the zero taken off. Each force of each transfer standard has a row for all three stages."
    ),
    required=False,
)
HALF_WIDTHS = Table(
    "half_widths",
    _("Half-widths"),
    (
        TRANSFER_STANDARD,
        shared.FORCE,
        *(
            replace(shared.relative_field(name, label, symbol), reading=True)
            for name, label, symbol in (
                ("drift", _("Drift of the transfer standard"), "a_{drift}"),
                ("transfer_repeatability", _("Repeatability of the transfer standard"), "a_{rep}"),
                ("deviation", _("Deviation from the reference value"), "a_{rel,dev}"),
                ("repeatability", _("Repeatability of the machine"), "a_{rep,fcm}"),
                ("hysteresis", _("Difference in hysteresis"), "a_{hys,fcm}"),
            )
        ),
        OWN_STANDARD_MACHINE,
    ),
    help=_("For forces whose comparison is already reduced to relative half-widths."),
    required=False,
)
TABLES = (COMPARISON, HALF_WIDTHS, AMBIENT)
