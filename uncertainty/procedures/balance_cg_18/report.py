"""What is printed: the errors of indication and the plots. Also the calculator."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from uncertainty.errors import PARAMETERS, refusal
from uncertainty.gum.budget import combine
from uncertainty.gum.coverage import whole_dof
from uncertainty.procedures.balance_cg_18 import formulas, use
from uncertainty.procedures.balance_cg_18.inputs import RANGE, USE_TEMPERATURE_RANGE
from uncertainty.procedures.balance_cg_18.results import CalibratedRange, InUse, RangeInUse, Results
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, with_defaults
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import Conversion, Extra, Point, Quantity, Statement
from uncertainty.procedures.shared.weighing.calculator import APPLY_CORRECTION, INDICATION, outside_note, range_of
from uncertainty.procedures.shared.weighing.residuals import misfit_note
from uncertainty.procedures.shared.weighing.tables import NOMINAL, REFERENCE
from uncertainty.text import Text, _

CURVE_POINTS = 50


def titled(title: Text, results: Results, part: CalibratedRange) -> Text:
    return _("%(label)s, range %(number)s", label=title, number=part.number) if results.by_hand else title


def _statement(calibration: Calibration, results: Results, part: CalibratedRange) -> Statement:
    unit = calibration.parameters.text("unit")
    error = Quantity(_("Error of indication"), "E", unit)
    points = [
        Point(
            at=point.load,
            value=point.error,
            U=point.U,
            k=point.k,
            dof=whole_dof(point.dof) if point.dof else None,
            tested=point.error,
            budget=point.budget,
            details=point,
            substituted=point.material,
            resolution=results.ranges[point.range - 1].resolution,
        )
        for point in results.points_of(part)
    ]
    mass = Extra(Quantity(_("Reference mass"), "m_{ref}", unit, REFERENCE), lambda point: point.details.reference_mass)
    return Statement(
        title=titled(_("Errors of indication and expanded uncertainty of the calibration"), results, part),
        at=Quantity(_("Nominal load"), "m_{N}", unit, NOMINAL),
        value=error,
        points=points,
        kind="error",
        tested=error,
        extras=(mass,),
        span=part.capacity if results.by_hand else calibration.parameters.number("capacity"),
    )


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    return [_statement(calibration, results, part) for part in results.parts]


def _errors_plot(results: Results, unit: str) -> Plot:
    errors = [
        Series(
            label=titled(_("Error with its expanded uncertainty"), results, part),
            x=[point.load for point in results.points_of(part)],
            y=[point.error for point in results.points_of(part)],
            U=[point.U for point in results.points_of(part)],
        )
        for part in results.parts
    ]
    return Plot(
        name="errors",
        title=_("Errors of indication"),
        x=Quantity(_("Nominal load"), "m_{N}", unit),
        y=Quantity(_("Error of indication"), "E", unit),
        series=errors,
        zero_line=True,
    )


def _relative_uncertainty(label: Text, ranges: Sequence[RangeInUse], start: float) -> Series:
    readings, percent = [], []
    for part in ranges:
        for reading in np.geomspace(part.lower or start, part.capacity, CURVE_POINTS).tolist():
            readings.append(reading)
            percent.append(100 * (part.global_U_offset / reading + part.global_U_slope))
    return Series(label=label, x=readings, y=percent, style="line")


def _minimum_weight_plot(parameters: Row, results: Results, in_use: InUse, unit: str) -> Plot:
    first, capacity = results.ranges[0], results.ranges[-1].capacity
    least = [line.minimum_weight for line in results.lines if line.minimum_weight]
    start = min(10 * first.resolution, first.capacity / 10, min(least, default=capacity) / 10)
    curves = [[one] for one in in_use.ranges] if results.by_hand else [in_use.ranges]
    series = [
        _relative_uncertainty(titled(_("Relative global uncertainty"), results, part), ranges, start)
        for part, ranges in zip(results.parts, curves, strict=True)
    ]
    if parameters.has("required_accuracy"):
        limit = 100 * parameters.number("required_accuracy") / parameters.number("safety_factor")
        label = _("Required accuracy divided by the safety factor")
        series.append(Series(label=label, x=[start, capacity], y=[limit, limit], style="dashed"))
        if least:
            series.append(Series(label=_("Minimum weight"), x=least, y=[limit] * len(least)))
    return Plot(
        name="minimum_weight",
        title=_("Relative uncertainty in use"),
        x=Quantity(_("Reading"), "R", unit),
        y=Quantity(_("Relative global uncertainty"), "", "%"),
        series=series,
        log_x=True,
        log_y=True,
    )


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    unit = calibration.parameters.text("unit")
    found = [_errors_plot(results, unit)]
    if results.in_use:
        found.append(_minimum_weight_plot(calibration.parameters, results, results.in_use, unit))
    return found


_CALCULATOR_FIELDS = (
    INDICATION,
    APPLY_CORRECTION,
    replace(USE_TEMPERATURE_RANGE, help=_("If blank, the range given at the calibration is used."), section=None),
    replace(RANGE, help=_("Only if the ranges are chosen by hand.")),
)


def _range_in_which(results: Results, given: Row) -> CalibratedRange:
    if not results.by_hand:
        return range_of(results.ranges, given.number("indication"))
    if not 1 <= given.number(RANGE.name, 0.0) <= len(results.ranges):
        cause = _("Give the range in which the balance was read, from 1 to %(count)s.", count=len(results.ranges))
        raise given.refusal(RANGE.name, cause)
    return results.ranges[given.integer(RANGE.name) - 1]


def _convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    given = Row(PARAMETERS, None, with_defaults(_CALCULATOR_FIELDS, cells))
    reading, unit = given.number("indication"), calibration.parameters.text("unit")
    conditions = given if given.has("use_temperature_range") else calibration.parameters
    if not conditions.has("use_temperature_range"):
        cause = _("Give the temperature range in use; the calibration has none.")
        raise refusal(cause, table=PARAMETERS, column="use_temperature_range")
    in_use = {"use_temperature_range": conditions.text("use_temperature_range")}
    parameters = replace(calibration.parameters, cells={**calibration.parameters.cells, **in_use})
    part, k = _range_in_which(results, given), formulas.K_IN_USE
    outside = outside_note(reading, largest_load=max(point.load for point in results.points_of(part)))
    note = outside or misfit_note(results.misfit_loads, unit)
    if not given.flag("corrected"):
        line = use.range_in_use(parameters, results, part)
        U = line.global_U_offset + line.global_U_slope * abs(reading)
        return Conversion(value=reading, U=U, k=k, unit=unit, in_range=outside is None, note=note)
    budget = combine([replace(term, unit=unit) for term in use.terms_at(parameters, results, part, reading)])
    slope = use.error_line(parameters, results.points_of(part)).slope
    value = formulas.weighing_result(reading=reading, error_slope=slope)
    return Conversion(
        value=value, U=k * budget.u, k=k, unit=unit, in_range=outside is None, note=note, budget=budget.lines()
    )


CALCULATOR = Calculator(fields=_CALCULATOR_FIELDS, convert=_convert)
