"""Static calibration and classification of force-proving instruments by ISO 376, with the uncertainty of annex C."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import Array, fit_polynomial
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.bench import Entries, Item, Setup
from uncertainty.procedures.base.calibration import Calibration, Row, Rows
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field, Table
from uncertainty.procedures.base.plot import Plot
from uncertainty.procedures.base.procedure import Calculator, Outcome, Procedure
from uncertainty.procedures.base.statement import Conversion, Extra, Point, Quantity, Results, Statement
from uncertainty.procedures.force import bench, classes, curves, display, fields, reference, series
from uncertainty.procedures.force.components import COVERAGE_FACTOR, bounded, expanded, factor, temperature_effect
from uncertainty.procedures.force.series import FALLS_FROM, FULL_SEQUENCE, Deflections
from uncertainty.text import Text, _

RISING_ONLY = ("A", "C")
INTERPOLATED = ("C", "D")
# A force this close to a calibrated one counts as that force.
SPECIFIC_FORCE = 0.01

PARAMETERS = (
    fields.FORCE_UNIT,
    fields.SIGNAL_UNIT,
    bench.CAPACITY,
    Field(
        "resolution",
        _("Resolution of the indicator"),
        symbol="r",
        unit="{signal_unit}",
        difference=True,
        above=0,
        section=fields.INSTRUMENT,
        help=_("One digit; or half the range of fluctuation without load, if that is more."),
    ),
    fields.DIRECTION,
    Field(
        "case",
        _("Case of classification"),
        "choice",
        choices={
            "A": _("A: specific forces, rising"),
            "B": _("B: specific forces, rising and falling"),
            "C": _("C: any force in the range, rising"),
            "D": _("D: any force in the range, rising and falling"),
        },
        default="D",
        section=fields.EVALUATION,
    ),
    Field("degree", _("Degree of the curve"), "integer", default="3", at_least=1, at_most=3, section=fields.EVALUATION),
    fields.W_REFERENCE,
    fields.TEMPERATURE_COEFFICIENT,
    Field(
        "temperature_range",
        _("Change in temperature during the calibration"),
        symbol="ΔT",
        unit="K",
        difference=True,
        at_least=0,
        required=False,
        section=fields.TEMPERATURE,
        help=_("If blank, the span of the recorded ambient temperatures."),
    ),
)
STEPS = Table(
    "steps",
    _("Force steps"),
    (fields.FORCE, *fields.SERIES),
    order="columns",
    help=_("Type the indications as they are shown. Cases A and C need no falling series if creep is measured."),
)
CREEP = Table(
    "creep",
    _("Creep test"),
    (
        Field("after_30_s", _("After 30 s"), symbol="i_{30}", unit="{signal_unit}", reading=True),
        Field("after_300_s", _("After 300 s"), symbol="i_{300}", unit="{signal_unit}", reading=True),
    ),
    help=_("The indications after the largest force is applied, or after it is removed."),
    required=False,
    when={"case": RISING_ONLY},
)
CREEP_TEST = Field(
    "creep_test",
    _("Creep test in cases A and C"),
    "boolean",
    default="true",
    help=_("Without it, falling series are measured instead."),
)


def read_deflections(calibration: Calibration, steps: Sequence[Row], *, has_creep: bool) -> Deflections:
    needs_falling = calibration.parameters.text("case") not in RISING_ONLY or not has_creep
    if any(row.has(name) for row in steps[:-1] for name in ("x4", "x6")):
        names: Sequence[str] = FULL_SEQUENCE
    elif needs_falling:
        cause = _("The falling series are missing. Only cases A and C, with a creep test, can do without them.")
        raise calibration.tables[STEPS.name].refusal(cause, "x4")
    else:
        names = [name for name in FULL_SEQUENCE if name not in FALLS_FROM]
    zeros = {name: series.read_zero(calibration.tables["zeros"], name) for name in names if name not in FALLS_FROM}
    return series.deflections(steps, {name: series.typed_readings(steps, name) for name in names}, zeros)


def creep_change(rows: Rows) -> float | None:
    """The largest change of the indication from 30 s to 300 s."""
    taken = (row for row in rows if row.has("after_30_s") or row.has("after_300_s"))
    return max((abs(row.number("after_300_s") - row.number("after_30_s")) for row in taken), default=None)


def components(case: str, figures: dict[str, float], *, scatter: float, temperature: float) -> list[Component]:
    """w_1 to w_8 of annex C. `scatter` is the relative standard deviation over the three positions."""
    lines = [
        expanded(_("Reference force"), "w_{1}", figures["W_reference"]),
        factor(_("Reproducibility"), "w_{2}", scatter / np.sqrt(3)),
        bounded(_("Repeatability"), "w_{3}", figures["repeatability"]),
        # The indicator is read twice, with and without load.
        bounded(_("Resolution"), "w_{4}", figures["resolution"], "triangular"),
        bounded(_("Creep"), "w_{5}", figures["creep"])
        if case in RISING_ONLY
        else bounded(_("Reversibility"), "w_{5}", figures["reversibility"]),
        factor(_("Zero error"), "w_{6}", figures["zero_error"]),
        bounded(_("Temperature"), "w_{7}", temperature / 2),
    ]
    if case in INTERPOLATED:
        lines.append(factor(_("Interpolation"), "w_{8}", figures["interpolation_error"]))
    return lines


def uncertainty_line(forces: Array, W: Array) -> dict[str, float]:
    """Annex C: the uncertainty in units of force as a line over the force, never below its smallest value."""
    U = W * np.abs(forces)
    intercept, slope = fit_polynomial(np.abs(forces), U, 1).coefficients
    return {"intercept": float(intercept), "slope": float(slope), "minimum": float(U.min())}


def fitted_W(line: dict[str, float], force: float) -> float:
    return max(line["intercept"] + line["slope"] * abs(force), line["minimum"]) / abs(force)


def class_warnings(ranges: Sequence[dict[str, Any]]) -> list[Text]:
    if ranges[-1]["from_force"] is not None:
        return []
    return [
        _("No range reaches a class of ISO 376. Cause: %(cause)s.", cause=classes.CRITERION_LABELS[name])
        for name in ranges[-1]["limited_by"]
    ]


def evaluate(calibration: Calibration) -> Outcome:
    parameters, case = calibration.parameters, calibration.parameters.text("case")
    steps = series.force_steps(calibration.tables[STEPS.name], degree=parameters.integer("degree"))
    change = creep_change(calibration.tables[CREEP.name])
    measured = read_deflections(calibration, steps, has_creep=change is not None)
    fitted = curves.fit_curves(measured, parameters.integer("degree"))
    W_reference, reference_warnings = reference.reference_uncertainty(calibration, measured.force)
    temperature_range, temperature, temperature_warnings = temperature_effect(calibration, "temperature_range")
    deflection, zero_error = np.abs(measured.mean), measured.zero_error()
    creep = None if change is None else change / float(deflection[-1])

    errors = {
        "reproducibility": measured.reproducibility(),
        "repeatability": measured.repeatability(),
        "interpolation_error": fitted.interpolation_error(),
        "zero_error": np.full(len(steps), zero_error),
        "resolution": parameters.number("resolution") / deflection,
        "W_reference": W_reference,
    }
    if measured.has_falling:
        errors["reversibility"] = measured.reversibility()
    if case in RISING_ONLY:
        errors["creep"] = errors["reversibility"] / 3 if creep is None else np.full(len(steps), creep)
    figures = [{name: float(values[index]) for name, values in errors.items()} for index in range(len(steps))]

    scatter = measured.positions.std(axis=0, ddof=1) / deflection
    budgets = [
        combine(components(case, own, scatter=s, temperature=temperature))
        for own, s in zip(figures, scatter, strict=True)
    ]
    W = COVERAGE_FACTOR * np.array([budget.u for budget in budgets])
    line = uncertainty_line(measured.force, W)
    classification = classes.Classification(
        [classes.Step(force, own) for force, own in zip(measured.force.tolist(), figures, strict=True)],
        case,
        parameters.number("capacity", abs(float(measured.force[-1]))),
    )
    ranges = classification.ranges()

    points = [
        {"reversibility": None, "creep": creep}
        | fitted.point(index)
        | figures[index]
        | classification.of_step(index)
        | {
            "range_class": classes.class_in_ranges(ranges, force),
            "w": budgets[index].u,
            "W": float(W[index]),
            "W_fitted": fitted_W(line, force),
            "W_stated": max(float(W[index]), fitted_W(line, force)),
            "budget": budgets[index].lines(),
        }
        for index, force in enumerate(measured.force.tolist())
    ]
    results = {
        "points": points,
        "k": COVERAGE_FACTOR,
        "zero_error": zero_error,
        "creep": creep,
        **fitted.results(),
        "ranges": ranges,
        "uncertainty_line": line,
        "temperature_range": temperature_range,
    }
    warnings = [*series.reading_warnings(steps, measured), *reference_warnings, *temperature_warnings]
    if case in RISING_ONLY and creep is None:
        warnings.append(_("No creep test was made. A third of the reversibility stands in for it, also in the class."))
    return Outcome(results, warnings + class_warnings(ranges))


def _stated_budget(point: dict[str, Any]) -> Sequence[Any]:
    """The step's own budget, and what the fitted line adds to it, so that the lines combine to the stated W."""
    if point["W_stated"] <= point["W"]:
        return list(point["budget"])
    own = [factor(line["quantity"], line["symbol"], line["u"], line["distribution"]) for line in point["budget"]]
    allowance = np.sqrt(point["W_stated"] ** 2 - point["W"] ** 2)
    return combine([*own, expanded(_("Allowance of the fitted line"), "", allowance)]).lines()


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    deflection = display.deflection_quantity(calibration)
    interpolated = calibration.parameters.text("case") in INTERPOLATED
    ranges = [
        span | {"limited_by": [classes.CRITERION_LABELS[name] for name in span["limited_by"]]}
        for span in results["ranges"]
    ]
    points = [
        Point(
            at=abs(point["force"]),
            value=point["mean"],
            U=point["W_stated"] * abs(point["mean"]),
            k=results["k"],
            sensitivity=point["sensitivity"],
            tested=point["mean"] - point["fitted"] if interpolated else None,
            budget=_stated_budget(point),
            details=point | {"ranges": ranges},
        )
        for point in display.tabulated(calibration, results)
    ]
    from_curve = Extra(Quantity(_("From the curve"), "X_{a}", deflection.unit), lambda point: point.details["fitted"])
    return [
        Statement(
            title=_("Deflection and its uncertainty"),
            at=display.force_quantity(calibration, results),
            value=deflection,
            points=points,
            kind="response",
            tested=Quantity(_("Deviation from the characteristic"), "ΔX", deflection.unit) if interpolated else None,
            relative=True,
            extras=[
                *([from_curve] if interpolated else []),
                Extra(Quantity(_("Class")), lambda point: point.details["range_class"], "text"),
            ],
        )
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    points = results["points"]
    uncertainty = Plot(
        name="uncertainty",
        title=_("Uncertainty over the range"),
        x=display.force_quantity(calibration, results),
        y=Quantity(_("Relative expanded uncertainty"), "W", "%"),
        series=[
            display.percent_series(_("At each step"), points, "W"),
            display.percent_series(_("From the fitted line"), points, "W_fitted", dashed=True),
        ],
        zero_line=True,
    )
    return [display.deviation_plot(calibration, results, "W_stated"), uncertainty]


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    use, points = Row("use", None, cells), results["points"]
    deflection = curves.deflection_in_use(results, use)
    if calibration.parameters.text("case") in INTERPOLATED:
        force = curves.force_at(results, deflection)
        in_range = curves.within(force, points[0]["force"], points[-1]["force"])
        note = _("Drift since the calibration and the conditions of mounting are not included.")
    else:
        nearest = min(points, key=lambda point: abs(point["mean"] - deflection))
        force = deflection / nearest["sensitivity"]
        in_range = abs(force / nearest["force"] - 1) <= SPECIFIC_FORCE
        note = _("Cases A and B hold at the calibrated forces only. Drift since the calibration is not included.")
    steps = np.array(display.forces(points))
    U = float(np.interp(abs(force), steps, steps * [point["W"] for point in points]))
    W = max(U / abs(force), fitted_W(results["uncertainty_line"], force))
    return curves.force_in_use(calibration, use, force=force, W=W, in_range=in_range, note=note)


def lay_out(setup: Setup) -> Entries:
    tables = dict(bench.lay_out(setup, FULL_SEQUENCE).tables)
    if setup.parameters.text("case") in RISING_ONLY and setup.options.flag(CREEP_TEST.name):
        tables[STEPS.name] = [row | {"x4": NOT_MEASURED, "x6": NOT_MEASURED} for row in tables[STEPS.name]]
        tables[CREEP.name] = [{}]
    return Entries(tables=tables)


def from_item(item: Item) -> Cells:
    """The register's resolution is in the instrument's unit, so it carries over only if that is the signal's."""
    proposed = bench.from_item(item)
    if item.resolution and "signal_unit" in proposed:
        proposed["resolution"] = reference.decimal_cell(item.resolution)
    return proposed


PROCEDURE = Procedure(
    slug="force-iso-376",
    version=1,
    title=_("Force-proving instrument, static calibration"),
    source="ISO 376",
    parameters=PARAMETERS,
    tables=(fields.REFERENCE_FORCES, fields.ZEROS, STEPS, CREEP, AMBIENT),
    evaluate=evaluate,
    statements=statements,
    plots=plots,
    calculator=Calculator(fields=curves.USE_FIELDS, convert=convert),
    from_item=from_item,
    from_standards=reference.from_standards,
    plan_options=(*bench.PLAN_OPTIONS, CREEP_TEST),
    lay_out=lay_out,
    expectations=lambda calibration: bench.expectations(calibration, FULL_SEQUENCE),
    ambient_limits=bench.ambient_limits,
)
