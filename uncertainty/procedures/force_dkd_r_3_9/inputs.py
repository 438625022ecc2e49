"""The parameters and tables of a continuous calibration."""

from collections.abc import Mapping
from dataclasses import replace

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.shared.force import inputs as shared
from uncertainty.procedures.shared.force.arranging import arrange_steps
from uncertainty.procedures.shared.force.series import FULL_SEQUENCE
from uncertainty.text import Text, _

# The series that each loading sequence measures.
SEQUENCES = {"full": FULL_SEQUENCE, "rising-falling": ("x1", "x1_falling"), "rising": ("x1",)}

_FULL = {"sequence": ("full",)}
_SHORTENED = {"sequence": ("rising-falling", "rising")}
_TYPE_TEST = _("Type test")
_CHAIN = _("Measuring chain")


def _chain_field(name: str, label: Text, symbol: str, *models: str) -> Field:
    declared = shared.relative_field(name, label, symbol, _("Relative, for k = 2, from its certificate."))
    return replace(declared, default="0", section=_CHAIN, when={"model": models} if models else {})


def _type_test_field(name: str, label: Text, symbol: str, when: Mapping[str, tuple[str, ...]]) -> Field:
    declared = shared.relative_field(
        name, label, symbol, _("The largest relative span that the type test found over the range.")
    )
    return replace(declared, section=_TYPE_TEST, when=when)


def _table_5_field(name: str, label: Text, symbol: str) -> Field:
    declared = shared.relative_field(
        name, label, symbol, _("Only checked against the recommendation for this kind of machine.")
    )
    return replace(declared, required=False, section=shared.REFERENCE)


PARAMETERS = (
    shared.FORCE_UNIT,
    shared.SIGNAL_UNIT,
    shared.CAPACITY,
    *shared.PARTICULARS,
    Field(
        "model",
        _("Model"),
        "choice",
        choices={"force": _("force, by a cubic curve"), "transfer-coefficient": _("transfer coefficient")},
        default="force",
        section=shared.EVALUATION,
    ),
    Field(
        "sequence",
        _("Loading sequence"),
        "choice",
        choices={
            "full": _("full: six series in three positions"),
            "rising-falling": _("shortened: one rising and one falling series"),
            "rising": _("shortened: one rising series"),
        },
        default="full",
        section=shared.EVALUATION,
        help=_("A shortened sequence takes what it does not measure from a type test."),
    ),
    Field(
        "span_rule",
        _("Half-width of each component"),
        "choice",
        choices={"whole": _("the whole observed span"), "half": _("half of the observed span")},
        default="whole",
        section=shared.EVALUATION,
        help=_("The whole span is the published rule, and the more cautious one."),
    ),
    Field(
        "range_start",
        _("Start of the declared range"),
        unit="{force_unit}",
        required=False,
        section=shared.EVALUATION,
        help=_("If blank, a fifth of the largest force."),
    ),
    Field(
        "ramp_window",
        _("Window on each side of a step"),
        shown_as="%",
        default="0.025",
        above=0,
        at_most="0.25",
        section=shared.EVALUATION,
        help=_("For recorded ramps: the samples within this share of the largest force give a step's value."),
    ),
    Field("loading_rate", _("Loading rate"), unit="{force_unit}/s", above=0, required=False, section=shared.EVALUATION),
    Field(
        "type_test",
        _TYPE_TEST,
        "text",
        section=_TYPE_TEST,
        when=_SHORTENED,
        help=_("The report on this type of transducer that supplies the components below."),
    ),
    _type_test_field("type_repeatability", _("Repeatability"), "b′", _SHORTENED),
    _type_test_field("type_reproducibility", _("Reproducibility"), "b", _SHORTENED),
    _type_test_field("type_reversibility", _("Reversibility"), "v", {"sequence": ("rising",)}),
    shared.W_REFERENCE,
    Field(
        "reference_class",
        _("ISO 376 class of the reference transducer"),
        "choice",
        choices={name: name for name in shared.ISO_376_CLASSES},
        required=False,
        section=shared.REFERENCE,
    ),
    _table_5_field("W_reference_transducer", _("Uncertainty of the reference transducer"), "W_{ref,tra}"),
    _table_5_field("W_transfer_transducer", _("Uncertainty of the transfer transducer"), "W_{tra}"),
    _chain_field("W_indicator", _("Uncertainty of the indicator"), "W_{anz}"),
    _chain_field("W_adapter", _("Uncertainty of the adapter"), "W_{anp}", "force"),
    _chain_field("W_gain", _("Uncertainty of the amplifier's gain"), "W_{G}", "transfer-coefficient"),
    _chain_field("W_supply", _("Uncertainty of the supply voltage"), "W_{Sp}", "transfer-coefficient"),
    shared.TEMPERATURE_COEFFICIENT,
    shared.TEMPERATURE_CHANGE,
)

_SERIES = (
    shared.SERIES[0],
    Field(
        "x1_falling",
        _("0°, falling"),
        symbol="X′_{1}",
        unit="{signal_unit}",
        required=False,
        reading=True,
        falling=True,
        when={"sequence": ("rising-falling",)},
    ),
    *(replace(column, when=_FULL) for column in shared.SERIES[1:]),
)
STEPS = Table(
    "steps",
    _("Force steps"),
    (shared.FORCE, *_SERIES),
    order="columns",
    help=_("Type the indications as they are shown. Leave a series blank if its ramp is recorded."),
    arrange=arrange_steps,
)
RAMPS = Table(
    "ramps",
    _("Recorded ramps"),
    (
        Field("series", _("Series"), "choice", choices={x.name: x.label for x in _SERIES}, aliases=("ramp",)),
        replace(shared.FORCE, reading=True),
        Field(
            "signal",
            _("Signal"),
            symbol="X",
            unit="{signal_unit}",
            reading=True,
            aliases=("indication", "output", "segnale"),
        ),
    ),
    help=_("Samples of reference force and signal, at any spacing. They take the place of typed indications."),
    required=False,
    recorded=True,
)
# A ramp that starts and ends without load brings its own zeros.
_ZEROS = replace(
    shared.ZEROS,
    required=False,
    columns=tuple(replace(column, required=not column.reading) for column in shared.ZEROS.columns),
)
TABLES = (shared.REFERENCE_FORCES, _ZEROS, STEPS, RAMPS, AMBIENT)


def sequence_series(parameters: Row) -> tuple[str, ...]:
    return SEQUENCES[parameters.text("sequence")]
