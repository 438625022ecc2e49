"""Quantities and plots that the force methods show alike. Tables and axes give forces without their sign."""

from collections.abc import Sequence
from typing import Literal

from uncertainty.gum.rounding import significant, to_place
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Extra, Quantity, Results
from uncertainty.procedures.force.series import FALLS_FROM
from uncertainty.text import _

RELATIVE_ERRORS = ("reproducibility", "repeatability", "interpolation_error", "reversibility")
SERIES_SYMBOLS = {"x1_falling": "X′_{1}"} | {f"x{number}": f"X_{{{number}}}" for number in range(1, 7)}


def force_quantity(calibration: Calibration, results: Results) -> Quantity:
    symbol = "|F|" if results["points"][0]["force"] < 0 else "F"
    return Quantity(_("Force"), symbol, calibration.parameters.text("force_unit"))


def deflection_quantity(calibration: Calibration) -> Quantity:
    return Quantity(_("Mean deflection"), "X_{r}", calibration.parameters.text("signal_unit"))


def sensitivity_unit(calibration: Calibration) -> str:
    signal, force = (calibration.parameters.text(name) for name in ("signal_unit", "force_unit"))
    return f"({signal})/{force}" if "/" in signal else f"{signal}/{force}"


def percent_extra(label: str, symbol: str, name: str) -> Extra:
    """A column from one relative figure of the results' points."""
    return Extra(Quantity(label, symbol, "%"), lambda point: point.details[name], "percent")


def tabulated(calibration: Calibration, results: Results) -> list[Results]:
    """Each point with its deflections and relative errors as the tables of the certificate print them."""
    names = sorted(results["points"][0]["deflections"])
    typed = [
        row.decimal(name)
        for table, columns in (("steps", names), ("zeros", ["before"]))
        for row in calibration.tables[table]
        for name in columns
        if row.has(name)
    ]
    # Typed readings keep their last digit; values from ramps go as far as their noise allows.
    places = [int(reading.as_tuple().exponent) for reading in typed]
    for ramp in results.get("ramps", ()):
        u = max(*(step["u"] for step in ramp["steps"]), 1e-7 * abs(results["points"][-1]["mean"]))
        places.append(significant(u, 1).adjusted())
    return [
        point
        | {
            "printed_deflections": [
                to_place(point["deflections"][name], min(places)) if name in point["deflections"] else None
                for name in names
            ],
            "percent": {name: None if point[name] is None else 100 * point[name] for name in RELATIVE_ERRORS},
        }
        for point in results["points"]
    ]


def forces(points: Sequence[Results]) -> list[float]:
    return [abs(point["force"]) for point in points]


def percent_series(label: str, points: Sequence[Results], name: str, *, dashed: bool = False) -> Series:
    percent = [100 * point[name] for point in points]
    return Series(label=label, x=forces(points), y=percent, style="dashed" if dashed else "points")


def deviation_plot(calibration: Calibration, results: Results, uncertainty: str) -> Plot:
    """Every series against the curve, inside the band of the points' field `uncertainty`."""
    points = results["points"]
    band = Series(
        label=_("Expanded uncertainty"),
        x=forces(points),
        y=[0.0] * len(points),
        U=[100 * point[uncertainty] for point in points],
        style="band",
    )
    series = []
    for name in sorted(points[0]["deflections"]):
        taken = [point for point in points if name in point["deflections"]]
        deviations = [100 * (point["deflections"][name] / point["fitted"] - 1) for point in taken]
        style: Literal["dashed", "line"] = "dashed" if name in FALLS_FROM else "line"
        series.append(Series(label=SERIES_SYMBOLS[name], x=forces(taken), y=deviations, style=style))
    return Plot(
        name="deviations",
        title=_("Deviation of each series from the calibration curve"),
        x=force_quantity(calibration, results),
        y=Quantity(_("Relative deviation"), unit="%"),
        series=[band, *series],
        zero_line=True,
    )


def ramp_plots(calibration: Calibration, results: Results) -> list[Plot]:
    if not results["ramps"]:
        return []
    unit = calibration.parameters.text("signal_unit")

    def traces(name: str, style: Literal["line", "points"]) -> list[Series]:
        return [
            Series(
                label=SERIES_SYMBOLS[ramp["series"]],
                x=[abs(force) for force in ramp["trace"]["force"]],
                y=ramp["trace"][name],
                style=style,
            )
            for ramp in results["ramps"]
        ]

    points = results["points"]
    steps = Series(label=_("Mean deflection"), x=forces(points), y=[point["mean"] for point in points])
    return [
        Plot(
            name="ramps",
            title=_("Recorded ramps and the steps taken from them"),
            x=force_quantity(calibration, results),
            y=Quantity(_("Deflection"), "X", unit),
            series=[*traces("deflection", "line"), steps],
        ),
        Plot(
            name="residuals",
            title=_("Residuals of the ramps from the calibration curve"),
            x=force_quantity(calibration, results),
            y=Quantity(_("Residual"), unit=unit),
            series=traces("residual", "points"),
            zero_line=True,
        ),
    ]
