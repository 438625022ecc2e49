"""The errors of indication as a table and a plot, and the plot of the minimum weight."""

import numpy as np

from uncertainty.gum.coverage import whole_dof
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Extra, Point, Quantity, Results, Statement
from uncertainty.text import _


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    unit = calibration.parameters.text("unit")
    error = Quantity(_("Error of indication"), "E", unit)
    points = [
        Point(
            at=point["load"],
            value=point["error"],
            U=point["U"],
            k=point["k"],
            dof=whole_dof(point["dof"]) if point["dof"] else None,
            tested=point["error"],
            budget=point["budget"],
            details={"reference_mass": point["reference_mass"]},
        )
        for point in results["points"]
    ]
    mass = Extra(Quantity(_("Reference mass"), "m_{ref}", unit), lambda point: point.details["reference_mass"])
    return [
        Statement(
            title=_("Errors of indication and expanded uncertainty of the calibration"),
            at=Quantity(_("Nominal load"), "m_{N}", unit),
            value=error,
            points=points,
            kind="error",
            tested=error,
            extras=(mass,),
        )
    ]


def _errors_plot(results: Results, unit: str) -> Plot:
    loads, errors, U = ([point[name] for point in results["points"]] for name in ("load", "error", "U"))
    return Plot(
        name="errors",
        title=_("Errors of indication"),
        x=Quantity(_("Nominal load"), "m_{N}", unit),
        y=Quantity(_("Error of indication"), "E", unit),
        series=[Series(label=_("Error with its expanded uncertainty"), x=loads, y=errors, U=U)],
        zero_line=True,
    )


def _minimum_weight_plot(parameters: Row, results: Results, unit: str) -> Plot:
    use, capacity = results["in_use"], results["ranges"][-1]["capacity"]
    least = use["minimum_weight"]
    start = min(10 * results["ranges"][0]["resolution"], use["ranges"][0]["capacity"] / 10, (least or capacity) / 10)
    readings, percent = [], []
    for part in use["ranges"]:
        for reading in np.geomspace(part["lower"] or start, part["capacity"], 50).tolist():
            readings.append(reading)
            percent.append(100 * (part["global_U_offset"] / reading + part["global_U_slope"]))
    series = [Series(label=_("Relative global uncertainty"), x=readings, y=percent, style="line")]
    if parameters.has("required_accuracy"):
        limit = 100 * parameters.number("required_accuracy") / parameters.number("safety_factor")
        label = _("Required accuracy divided by the safety factor")
        series.append(Series(label=label, x=[start, capacity], y=[limit, limit], style="dashed"))
        if least:
            series.append(Series(label=_("Minimum weight"), x=[least], y=[limit]))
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
    in_use = [_minimum_weight_plot(calibration.parameters, results, unit)] if results["in_use"] else []
    return [_errors_plot(results, unit), *in_use]
