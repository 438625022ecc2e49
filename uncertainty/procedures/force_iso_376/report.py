"""The result tables, plots and calculator of a static calibration."""

import math

import numpy as np

from uncertainty.gum.budget import BudgetLine, combine
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import Conversion, Extra, Point, Quantity, Statement
from uncertainty.procedures.base.supporting import SupportingTable
from uncertainty.procedures.force_iso_376 import formulas
from uncertainty.procedures.force_iso_376.inputs import INTERPOLATED, STEPS
from uncertainty.procedures.force_iso_376.results import Results, Step
from uncertainty.procedures.shared.force import report as shared
from uncertainty.procedures.shared.force import use
from uncertainty.procedures.shared.force.budget import from_expanded, from_standard
from uncertainty.text import _

# In cases A and B, a force within this fraction of a calibrated one counts as that force.
SPECIFIC_FORCE = 0.01


def _is_interpolated(calibration: Calibration) -> bool:
    return calibration.parameters.text("case") in INTERPOLATED


def _stated_budget(step: Step) -> list[BudgetLine]:
    """The step's own budget, and what the fitted line adds to it, so that the lines combine to the stated W."""
    if step.W_stated <= step.W:
        return step.budget
    own = [from_standard(line["quantity"], line["symbol"], line["u"], line["distribution"]) for line in step.budget]
    allowance = math.sqrt(step.W_stated**2 - step.W**2)
    return combine([*own, from_expanded(_("Allowance of the fitted line"), "", allowance)]).lines()


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    deflection, interpolated = shared.deflection_quantity(calibration), _is_interpolated(calibration)
    points = [
        Point(
            at=abs(step.force),
            value=step.mean,
            U=step.W_stated * abs(step.mean),
            k=results.k,
            sensitivity=step.sensitivity,
            tested=step.mean - step.fitted if interpolated else None,
            budget=_stated_budget(step),
            details=step,
        )
        for step in results.points
    ]
    from_curve = Extra(Quantity(_("From the curve"), "X_{a}", deflection.unit), lambda point: point.details.fitted)
    return [
        Statement(
            title=_("Deflection and its uncertainty"),
            at=shared.force_quantity(calibration, results.points[0].force),
            value=deflection,
            points=points,
            kind="response",
            tested=Quantity(_("Deviation from the characteristic"), "ΔX", deflection.unit) if interpolated else None,
            relative=True,
            extras=[
                *([from_curve] if interpolated else []),
                Extra(Quantity(_("Class")), lambda point: point.details.range_class, "text"),
            ],
        )
    ]


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    steps, series = results.points, shared.measured_series(STEPS, results.points)
    return [
        shared.deflections_table(calibration, steps, series, place=min(shared.typed_places(calibration, series))),
        shared.errors_table(calibration, steps, interpolation=_is_interpolated(calibration)),
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    steps, series = results.points, shared.measured_series(STEPS, results.points)
    forces = [abs(step.force) for step in steps]
    own, fitted = shared.in_percent(step.W for step in steps), shared.in_percent(step.W_fitted for step in steps)
    return [
        shared.deviation_plot(calibration, steps, series, W=[step.W_stated for step in steps]),
        Plot(
            name="uncertainty",
            title=_("Uncertainty over the range"),
            x=shared.force_quantity(calibration, steps[0].force),
            y=Quantity(_("Relative expanded uncertainty"), "W", "%"),
            series=[
                Series(label=_("At each step"), x=forces, y=own),
                Series(label=_("From the fitted line"), x=forces, y=fitted, style="dashed"),
            ],
            zero_line=True,
        ),
    ]


def _W_at(results: Results, force: float) -> float:
    """As at a step, the larger of two: the steps' own U, interpolated to this force, and that of the fitted line."""
    forces = np.abs([step.force for step in results.points])
    U = float(np.interp(abs(force), forces, forces * [step.W for step in results.points]))
    return max(U / abs(force), formulas.fitted_W(line=results.uncertainty_line, force=force))


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    """Cases C and D use the inverse curve. Cases A and B use the sensitivity of the nearest step."""
    entered, steps = Row("use", None, cells), results.points
    deflection = use.deflection_in_use(steps, entered)
    if _is_interpolated(calibration):
        force = use.force_from_curve(results.inverse_curve, deflection)
        in_range = use.is_in_range(force, steps[0].force, steps[-1].force)
        note = _("Drift since the calibration and the conditions of mounting are not included.")
    else:
        nearest = min(steps, key=lambda step: abs(step.mean - deflection))
        force = deflection / nearest.sensitivity
        in_range = abs(force / nearest.force - 1) <= SPECIFIC_FORCE
        note = _("Cases A and B hold at the calibrated forces only. Drift since the calibration is not included.")
    return use.force_in_use(calibration, entered, force=force, W=_W_at(results, force), in_range=in_range, note=note)


CALCULATOR = Calculator(fields=use.USE_FIELDS, convert=convert)
