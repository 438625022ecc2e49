"""What a continuous calibration (DKD-R 3-9) records, and how typed steps and ramps become its deflections."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.force import fields
from uncertainty.procedures.force.bench import CAPACITY
from uncertainty.procedures.force.classes import CLASSES
from uncertainty.procedures.force.fields import EVALUATION, FORCE, REFERENCE, TEMPERATURE, relative
from uncertainty.procedures.force.ramps import LocalFit, Ramp, ramp_warnings, read_ramps
from uncertainty.procedures.force.series import (
    FALLS_FROM,
    FULL_SEQUENCE,
    Deflections,
    Zero,
    deflections,
    force_steps,
    loaded_steps,
    read_zero,
    reading_warnings,
    typed_readings,
    zero_rows,
)
from uncertainty.progress import report
from uncertainty.text import Text, _

DEGREE = 3
SEQUENCES = {"full": FULL_SEQUENCE, "rising-falling": ("x1", "x1_falling"), "rising": ("x1",)}

_FULL = {"sequence": ("full",)}
_SHORTENED = {"sequence": ("rising-falling", "rising")}
_TYPE_TEST = _("Type test")
_CHAIN = _("Measuring chain")


def _certified(name: str, label: Text, symbol: str, *models: str) -> Field:
    declared = relative(name, label, symbol, _("Relative, for k = 2, from its certificate."))
    return replace(declared, default="0", section=_CHAIN, when={"model": models} if models else {})


def _from_type_test(name: str, label: Text, symbol: str, when: Mapping[str, tuple[str, ...]]) -> Field:
    declared = relative(name, label, symbol, _("The largest relative span that the type test found over the range."))
    return replace(declared, section=_TYPE_TEST, when=when)


def _table_5(name: str, label: Text, symbol: str) -> Field:
    declared = relative(name, label, symbol, _("Only checked against the recommendation for this kind of machine."))
    return replace(declared, required=False, section=REFERENCE)


PARAMETERS = (
    fields.FORCE_UNIT,
    fields.SIGNAL_UNIT,
    CAPACITY,
    fields.DIRECTION,
    Field(
        "model",
        _("Model"),
        "choice",
        choices={"force": _("force, by a cubic curve"), "transfer-coefficient": _("transfer coefficient")},
        default="force",
        section=EVALUATION,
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
        section=EVALUATION,
        help=_("A shortened sequence takes what it does not measure from a type test."),
    ),
    Field(
        "span_rule",
        _("Half-width of each component"),
        "choice",
        choices={"whole": _("the whole observed span"), "half": _("half of the observed span")},
        default="whole",
        section=EVALUATION,
        help=_("The whole span is the published rule, and the more cautious one."),
    ),
    Field(
        "range_start",
        _("Start of the declared range"),
        unit="{force_unit}",
        required=False,
        section=EVALUATION,
        help=_("If blank, a fifth of the largest force."),
    ),
    Field(
        "ramp_window",
        _("Window on each side of a step"),
        shown_as="%",
        default="0.025",
        above=0,
        at_most="0.25",
        section=EVALUATION,
        help=_("For recorded ramps: the samples within this share of the largest force give a step's value."),
    ),
    Field("loading_rate", _("Loading rate"), unit="{force_unit}/s", above=0, required=False, section=EVALUATION),
    Field(
        "type_test",
        _TYPE_TEST,
        "text",
        section=_TYPE_TEST,
        when=_SHORTENED,
        help=_("The report on this type of transducer that supplies the components below."),
    ),
    _from_type_test("type_repeatability", _("Repeatability"), "b′", _SHORTENED),
    _from_type_test("type_reproducibility", _("Reproducibility"), "b", _SHORTENED),
    _from_type_test("type_reversibility", _("Reversibility"), "v", {"sequence": ("rising",)}),
    fields.W_REFERENCE,
    Field(
        "reference_class",
        _("ISO 376 class of the reference transducer"),
        "choice",
        choices={name: name for name in CLASSES},
        required=False,
        section=REFERENCE,
    ),
    _table_5("W_reference_transducer", _("Uncertainty of the reference transducer"), "W_{ref,tra}"),
    _table_5("W_transfer_transducer", _("Uncertainty of the transfer transducer"), "W_{tra}"),
    _certified("W_indicator", _("Uncertainty of the indicator"), "W_{anz}"),
    _certified("W_adapter", _("Uncertainty of the adapter"), "W_{anp}", "force"),
    _certified("W_gain", _("Uncertainty of the amplifier's gain"), "W_{G}", "transfer-coefficient"),
    _certified("W_supply", _("Uncertainty of the supply voltage"), "W_{Sp}", "transfer-coefficient"),
    fields.TEMPERATURE_COEFFICIENT,
    Field(
        "temperature_change",
        _("Change in temperature during the calibration"),
        symbol="ΔT",
        unit="K",
        difference=True,
        at_least=0,
        required=False,
        section=TEMPERATURE,
        help=_("If blank, the span of the recorded ambient temperatures."),
    ),
)

_SERIES = (
    fields.SERIES[0],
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
    *(replace(column, when=_FULL) for column in fields.SERIES[1:]),
)
STEPS = Table(
    "steps",
    _("Force steps"),
    (FORCE, *_SERIES),
    order="columns",
    help=_("Type the indications as they are shown. Leave a series blank if its ramp is recorded."),
)
RAMPS = Table(
    "ramps",
    _("Recorded ramps"),
    (
        Field("series", _("Series"), "choice", choices={x.name: x.label for x in _SERIES}, aliases=("ramp",)),
        replace(FORCE, reading=True),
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
    fields.ZEROS,
    required=False,
    columns=tuple(replace(column, required=not column.reading) for column in fields.ZEROS.columns),
)
TABLES = (fields.REFERENCE_FORCES, _ZEROS, STEPS, RAMPS, AMBIENT)


@dataclass(frozen=True)
class Recording:
    measured: Deflections
    ramps: list[tuple[Ramp, list[LocalFit]]]
    warnings: list[Text]


def series_of(parameters: Row) -> tuple[str, ...]:
    return SEQUENCES[parameters.text("sequence")]


def _zero(calibration: Calibration, series: str, ramps: dict[str, Ramp]) -> Zero:
    rows, rising = calibration.tables["zeros"], ramps.get(series)
    if rising is None:
        return read_zero(rows, series)
    row = zero_rows(rows).get(series)
    falling = next((ramps[name] for name in ramps if FALLS_FROM.get(name) == series), rising.turned())
    return read_zero(
        rows,
        series,
        before=None if row and row.has("before") else rising.unloaded(),
        after=None if (row and row.has("after")) or falling is None else falling.unloaded(),
    )


def read_recording(calibration: Calibration) -> Recording:
    parameters, table = calibration.parameters, calibration.tables[STEPS.name]
    steps, series = force_steps(table, degree=DEGREE), series_of(parameters)
    recorded = read_ramps(
        calibration.tables[RAMPS.name], largest_step=steps[-1].number("force"), window=parameters.number("ramp_window")
    )
    typed = {column.name for column in STEPS.readings if any(row.has(column.name) for row in steps)}
    warnings = [
        _("Series %(series)s is not part of this loading sequence, so its readings are not used.", series=name)
        for name in sorted((typed | set(recorded)) - set(series))
    ]
    ramps = {name: recorded[name] for name in series if name in recorded}
    readings, reduced = {}, []
    for done, name in enumerate(series):
        report(done / len(series))
        if name in ramps and name in typed:
            raise table.refusal(_("This series is typed in and recorded as a ramp too. Keep one of the two."), name)
        if name in ramps:
            fits = [ramps[name].at(row.number("force")) for row in loaded_steps(steps, name)]
            readings[name] = np.array([fit.signal for fit in fits])
            reduced.append((ramps[name], fits))
            warnings += ramp_warnings(ramps[name], fits)
        elif name in typed:
            readings[name] = typed_readings(steps, name)
        else:
            cause = _(
                "This series has neither readings nor a ramp. Measure it, or shorten the sequence by a type test."
            )
            raise table.refusal(cause, name)
    zeros = {name: _zero(calibration, name, ramps) for name in series if name not in FALLS_FROM}
    measured = deflections(steps, readings, zeros)
    return Recording(measured, reduced, warnings + reading_warnings(steps, measured))
