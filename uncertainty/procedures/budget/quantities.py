"""From the rows of a budget to the engine's inputs. Every refusal names the cell that caused it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from uncertainty.errors import InputError, Problem
from uncertainty.gum import Effect, Input, Measurement, Model, Output
from uncertainty.gum.dimensions import scale_of
from uncertainty.gum.expression import check_name
from uncertainty.gum.inputs import divisor
from uncertainty.gum.measurement import MAX_EFFECTS
from uncertainty.gum.operations import Numbers
from uncertainty.procedures.base.calibration import Calibration, Row, Rows
from uncertainty.procedures.budget import formulas
from uncertainty.text import Text, _, excerpt
from uncertainty.units.converting import exact_conversion

MAX_POINTS = 1000
MAX_READINGS = 50_000
MAX_REPETITIONS = 1000  # of one input at one point
_RELATIVE = {"true": 1.0, "%": 1e-2, "ppm": 1e-6}
_CERTIFICATE = _("Certificate of the standard")
_SIZES = ("u", "half_width", "U")


@dataclass
class _Rows:
    """All the rows that carry one name."""

    inputs: list[Row] = field(default_factory=list)
    observations: list[Row] = field(default_factory=list)
    points: list[Row] = field(default_factory=list)

    @property
    def give_a_value(self) -> bool:
        return bool(self.observations or self.points or any(row.has("value") for row in self.inputs))

    def checked_unit(self) -> str:
        """That of the row with the estimate, or else the first one given."""
        rows = [row for row in self.inputs if row.has("value")] + self.observations + self.points + self.inputs
        first = next((row for row in rows if row.has("unit")), None)
        if first is None:
            return ""
        with _refused_at(first, "unit"):
            return scale_of(first.text("unit")).unit


@contextmanager
def _refused_at(row: Row, column: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if error.problems[0].row:
            raise
        raise row.refusal(column, error.problems[0].cause) from None


def converted(number: float, row: Row, unit: str, *, difference: bool = False) -> float:
    """From the unit of a row, if it has one, to that of its input."""
    written = row.text("unit")
    if written in ("", unit):
        return number
    with _refused_at(row, "unit"):
        scale, offset = exact_conversion(written, unit)
    return number * float(scale) + (0 if difference else float(offset))


def read_model(outputs: Rows) -> Model:
    return Model([Output(row.text("name"), row.text("expression"), row.text("unit")) for row in outputs])


def point_labels(calibration: Calibration) -> list[str]:
    return list(dict.fromkeys(calibration.tables["points"].columns["point"]))


def read_measurement(calibration: Calibration, warnings: list[Text]) -> Measurement:
    tables, labels = calibration.tables, point_labels(calibration)
    limits = {"inputs": MAX_EFFECTS, "observations": MAX_READINGS, "points": MAX_READINGS}
    for table, limit in {**limits, "outputs": 100, "correlations": 5000, "standard": MAX_POINTS}.items():
        if len(tables[table]) > limit:
            raise tables[table].refusal(_("The table may have at most %(limit)s rows.", limit=limit))
    if len(labels) > MAX_POINTS:
        raise tables["points"].refusal(_("A model is evaluated at 1 to %(limit)s points.", limit=MAX_POINTS))
    model = read_model(tables["outputs"])
    named: dict[str, _Rows] = {}
    for table in limits:
        for row in tables[table]:
            if row.text("name") not in named:
                _check_input_name(row, model)
            getattr(named.setdefault(row.text("name"), _Rows()), table).append(row)
    inputs, reference = {}, calibration.parameters.text("reference_input")
    if labels and reference in model.inputs and not named.setdefault(reference, _Rows()).give_a_value:
        inputs[reference] = _certified_input(reference, named.pop(reference), tables["standard"], labels)
    inputs |= {name: _input(name, rows, labels, warnings) for name, rows in named.items()}
    for parameter in ("at", "reference_input", "indication_input"):
        if (name := calibration.parameters.text(parameter)) and name not in inputs:
            cause = _("Unknown name “%(name)s”: it is not among the inputs.", name=excerpt(name))
            raise calibration.parameters.refusal(parameter, cause)
    if reference in named:
        _add_standard(inputs[reference], tables["standard"], warnings)
    elif not reference and len(tables["standard"]):
        warnings.append(_("No input is named as coming from the standard, so its certificate is not used."))
    _add_resolution(calibration.parameters, inputs)
    correlations = [(row.text("a"), row.text("b"), row.number("r")) for row in tables["correlations"]]
    return Measurement(model, inputs.values(), correlations, labels=[excerpt(label) for label in labels])


def _check_input_name(row: Row, model: Model) -> None:
    with _refused_at(row, "name"):
        check_name(row.text("name"))
    if any(output.name == row.text("name") for output in model.outputs):
        raise row.refusal("name", _("“%(name)s” is already the name of an output.", name=row.text("name")))


def _input(name: str, rows: _Rows, labels: Sequence[str], warnings: list[Text]) -> Input:
    unit = rows.checked_unit()
    effects = [effect for row in rows.inputs if (effect := _effect(row, unit))]
    if rows.points:
        if rows.observations:
            raise rows.observations[0].refusal("name", _("%(name)s is already read at each point.", name=name))
        return _at_points(name, rows.points, labels, effects, unit, warnings)
    estimates = [(row, converted(row.number("value"), row, unit)) for row in rows.inputs if row.has("value")]
    if rows.observations:
        observations = [converted(row.number("value"), row, unit) for row in rows.observations]
        with _refused_at(rows.observations[0], "value"):
            quantity = Input.observed(name, observations, effects, unit, _group(rows.observations))
    elif estimates:
        quantity = Input(name, estimates[0][1], effects, unit)
    else:
        raise rows.inputs[0].refusal("value", _("%(name)s needs an estimate, observations or points.", name=name))
    for row, value in estimates:
        if not math.isclose(value, quantity.value, rel_tol=1e-13):
            cause = _(
                "%(name)s already has the estimate %(value)s. Leave this one blank.",
                name=name,
                value=f"{quantity.value:.12g}",
            )
            raise row.refusal("value", cause)
    return quantity


def _group(rows: Sequence[Row]) -> str:
    for row in rows:
        if row.text("group") != rows[0].text("group"):
            raise row.refusal("group", _("All observations of %(name)s belong to one group.", name=row.text("name")))
    return rows[0].text("group")


def _at_points(
    name: str, rows: Sequence[Row], labels: Sequence[str], effects: list[Effect], unit: str, warnings: list[Text]
) -> Input:
    readings: dict[str, list[float]] = {label: [] for label in labels}
    further: dict[str, float] = {}
    for row in rows:
        readings[row.text("point")].append(converted(row.number("value"), row, unit))
        if len(readings[row.text("point")]) > MAX_REPETITIONS:
            raise row.refusal("point", _("A point has at most %(limit)s repetitions.", limit=MAX_REPETITIONS))
        if row.has("u"):
            u = converted(row.number("u"), row, unit, difference=True)
            if further.setdefault(row.text("point"), u) != u:
                raise row.refusal("u", _("%(name)s already has another u at this point.", name=name))
    for label, values in readings.items():
        if not values:
            cause = _("Point %(label)s has no row for %(name)s.", label=excerpt(label), name=name)
            raise InputError(Problem(cause, "points", None, "name"))
    if further:
        effects = [*effects, Effect(np.array([further.get(label, 0.0) for label in labels]))]
    single = [label for label, values in readings.items() if len(values) == 1]
    if len(single) == len(labels):
        return Input(name, np.array([values[0] for values in readings.values()]), effects, unit)
    if single:
        warnings.append(
            _(
                "%(name)s has one reading only at point %(label)s, so no type A component there.",
                name=name,
                label=excerpt(", ".join(single), 80),
            )
        )
    return Input.observed(name, list(readings.values()), effects, unit, _group(rows))


def _effect(row: Row, unit: str) -> Effect | None:
    sizes = [column for column in _SIZES if row.has(column)]
    if len(sizes) > 1:
        raise row.refusal(sizes[1], _("Give only one of u, the half-width and U."))
    if not sizes:
        if any(row.has(column) for column in ("distribution", "k", "dof", "beta")):
            raise row.refusal("u", _("Give u, a half-width or U. For an exact value, leave the distribution blank."))
        converted(0, row, unit)
        return None
    size, distribution = sizes[0], _distribution(row)
    if row.has("k") != (size == "U"):
        raise row.refusal("k", _("U and its coverage factor k go together."))
    u, beta = row.number(size) / row.number("k", 1.0), row.number("beta", 0.0)
    if size == "half_width":
        with _refused_at(row, size):
            u /= divisor(distribution, beta)
    relative = row.text("relative") in _RELATIVE
    u = u * _RELATIVE[row.text("relative")] if relative else converted(u, row, unit, difference=True)
    effect = Effect(u, distribution, row.number("dof", math.inf), relative, row.text("label"), beta)
    with _refused_at(row, "relative"):
        effect.check(row.text("name"), unit)
    return effect


def _distribution(row: Row) -> str:
    distribution = row.text("distribution") or ("rectangular" if row.has("half_width") else "normal")
    if distribution == "t" and not row.has("dof"):
        raise row.refusal("dof", _("Student's t needs its degrees of freedom."))
    if row.has("beta") != (distribution == "trapezoidal"):
        raise row.refusal("beta", _("A trapezoidal distribution needs β, and no other takes it."))
    return distribution


def _add_resolution(parameters: Row, inputs: dict[str, Input]) -> None:
    if parameters.has("indication_input"):
        quantity = inputs[parameters.text("indication_input")]
        step = converted(parameters.number("resolution"), parameters, quantity.unit, difference=True)
        rounding = Effect.within(formulas.rounding_half_width(resolution=step), label=_("Resolution"))
        quantity.effects = [*quantity.effects, rounding]


def _certified_input(name: str, rows: _Rows, standard: Rows, labels: Sequence[str]) -> Input:
    """An input that is not read: each point has the certified value that is marked like it."""
    marked: dict[str, list[Row]] = {}
    for row in standard:
        marked.setdefault(row.text("id"), []).append(row)
    for label in labels:
        if len(marked.get(label, ())) != 1:
            cause = _(
                "Point %(label)s needs exactly one certified value with that marking, or a row for %(name)s.",
                label=excerpt(label),
                name=name,
            )
            raise standard.refusal(cause, "id")
    unit = _Rows([*rows.inputs, marked[labels[0]][0]]).checked_unit()
    values, u, dof = _certified([marked[label][0] for label in labels], unit)
    effects = [effect for row in rows.inputs if (effect := _effect(row, unit))]
    return Input(name, values, [Effect(u, dof=dof, label=_CERTIFICATE), *effects], unit)


def _certified(rows: Iterable[Row], unit: str) -> Numbers:
    """Three arrays: the values, their standard uncertainties and their degrees of freedom."""
    figures = [
        (
            converted(row.number("value"), row, unit),
            converted(row.number("U") / row.number("k"), row, unit, difference=True),
            row.number("dof", math.inf),
        )
        for row in rows
    ]
    return np.array(figures).T


def _add_standard(quantity: Input, rows: Rows, warnings: list[Text]) -> None:
    """Gives an input that is read the uncertainty of the standard's certificate."""
    name = quantity.name
    if not len(rows):
        raise rows.refusal(_("%(name)s comes from the standard, but there are no certified values.", name=name))
    certified, u, dof = _certified(rows, quantity.unit)
    estimates = np.atleast_1d(quantity.value)
    chosen = [formulas.governing_value(value=value, certified=certified, u=u) for value in estimates]
    if outside := [f"{x:.10g}" for x in estimates if formulas.outside_certified_range(value=x, certified=certified)]:
        values = excerpt("; ".join(outside), 80)
        warnings.append(_("%(name)s lies outside the standard's certified range: %(text)s.", name=name, text=values))
    index: Numbers = chosen if np.ndim(quantity.value) else chosen[0]
    quantity.effects = [*quantity.effects, Effect(u[index], dof=dof[index], label=_CERTIFICATE)]


@dataclass(frozen=True)
class Instrument:
    """The input that is read from the instrument. Its figures are in the unit of that input."""

    name: str
    readings: list[list[float]]  # at each point
    resolution: float | None


def instrument_readings(calibration: Calibration, measurement: Measurement) -> Instrument | None:
    """Of the input that is named as the instrument's, or else of the only one that was read repeatedly."""
    parameters, tables = calibration.parameters, calibration.tables
    rows: dict[str, dict[str, list[Row]]] = {}
    for row in (*tables["observations"], *tables["points"]):
        rows.setdefault(row.text("name"), {}).setdefault(row.text("point"), []).append(row)
    repeated = [name for name, by_point in rows.items() if any(len(here) > 1 for here in by_point.values())]
    repeated = [name for name in repeated if name not in (parameters.text("reference_input"), parameters.text("at"))]
    name = parameters.text("indication_input") or (repeated[0] if len(repeated) == 1 else "")
    if name not in measurement.given:
        return None
    unit, by_point = measurement.given[name].unit, rows.get(name, {})
    readings = [
        [converted(row.number("value"), row, unit) for row in by_point.get(label) or by_point.get("", [])] or [0.0]
        for label in point_labels(calibration) or [""]
    ]
    named = parameters.has("indication_input")
    step = converted(parameters.number("resolution"), parameters, unit, difference=True) if named else None
    return Instrument(name, readings, step)
