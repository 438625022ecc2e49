"""The corrections as a table and as plots."""

import numpy as np

from uncertainty.gum.coverage import whole_dof
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Point, Quantity, Results, Statement
from uncertainty.procedures.weighing.sit.use import points_of, polynomial_at
from uncertainty.text import _


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    unit = calibration.parameters.text("unit")
    points = [
        Point(
            at=point["load"],
            value=point["correction"],
            U=point["U"],
            k=point["k"],
            dof=whole_dof(point["dof"]) if part["student_t"] and point["dof"] else None,
            tested=-point["correction"],
            budget=point["budget"],
        )
        for part in results["ranges"]
        for point in points_of(results, part)
    ]
    return [
        Statement(
            title=_("Corrections of the reading and expanded uncertainty of the calibration"),
            at=Quantity(_("Nominal reading"), "L", unit),
            value=Quantity(_("Correction"), "ΔM", unit),
            points=points,
            kind="correction",
            tested=Quantity(_("Error of indication"), "E", unit),
        )
    ]


def _fitted(results: Results) -> list[Series]:
    loads, corrections, U = [], [], []
    for part in results["ranges"]:
        last = points_of(results, part)[-1]
        for load in np.linspace(part["lower"], last["load"], 60).tolist():
            correction, _slope, u = polynomial_at(part["polynomial"], load)
            loads.append(load)
            corrections.append(correction)
            U.append(last["k"] * u)
    series = [Series(label=_("Polynomial with its expanded uncertainty"), x=loads, y=corrections, U=U, style="band")]
    for name, label in (("rising", _("Rising loads")), ("falling", _("Falling loads"))):
        if measured := [point for point in results["points"] if point[name] is not None]:
            series.append(Series(label=label, x=[one["load"] for one in measured], y=[one[name] for one in measured]))
    return series


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    unit = calibration.parameters.text("unit")
    points = results["points"]
    tabled = Series(
        label=_("Correction with its expanded uncertainty"),
        x=[point["load"] for point in points],
        y=[point["correction"] for point in points],
        U=[point["U"] for point in points],
    )
    return [
        Plot(
            name="corrections",
            title=_("Corrections of the reading"),
            x=Quantity(_("Reading"), "L", unit),
            y=Quantity(_("Correction"), "ΔM", unit),
            series=_fitted(results) if results["method"] == "polynomial" else [tabled],
            zero_line=True,
        )
    ]
