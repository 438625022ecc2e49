"""The table and plots of `proof-strength`."""

from typing import Any

from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Extra, Point, Quantity, Results, Statement
from uncertainty.procedures.tensile.offset import OFFSET
from uncertainty.text import _

STRENGTH = Quantity(_("Proof strength"), "R_{p0.2}", "MPa")


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    point = Point(
        at=None,
        value=results["value"],
        U=results["U"],
        k=results["k"],
        dof=results["dof"],
        coverage_probability=results["coverage_probability"],
        tested=results["value"],
        budget=results["budget"],
    )
    relative = Extra(Quantity(_("Relative expanded uncertainty"), "U/R_{p0.2}"), lambda at: at.U / at.value, "percent")
    return [
        Statement(
            title=_("Mean proof strength"),
            at=None,
            value=STRENGTH,
            kind="value",
            tested=STRENGTH,
            points=[point],
            extras=(relative,),
        )
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    recorded = [specimen for specimen in results["specimens"] if specimen["curve"]]
    return [*(_construction(specimen["number"], specimen["curve"]) for specimen in recorded), _study(results)]


def _construction(number: int, curve: dict[str, Any]) -> Plot:
    origin, strain, force = curve["origin"], curve["strain"], curve["force"]
    top, reach = 1.12 * force, 0.4 * (strain - origin)
    rise = top / curve["elastic_slope"]
    return Plot(
        name=f"specimen-{number}",
        title=_("Offset construction, specimen %(number)s", number=number),
        x=Quantity(_("Strain"), "A_{p}", "%"),
        y=Quantity(_("Force"), "F", "N"),
        series=(
            Series(label=_("Recorded curve"), x=curve["drawn"]["strain"], y=curve["drawn"]["force"], style="line"),
            Series(label=_("Elastic line"), x=(origin, origin + rise), y=(0, top), style="dashed"),
            Series(label=_("Offset line"), x=(origin + OFFSET, origin + OFFSET + rise), y=(0, top), style="dashed"),
            Series(
                label=_("Tangent"),
                x=(strain - reach, strain + reach),
                y=(force - reach * curve["tangent"], force + reach * curve["tangent"]),
                style="dashed",
            ),
            Series(label="F_{0.2}", x=(strain,), y=(force,)),
        ),
    )


def _study(results: Results) -> Plot:
    study = results["study"]
    shown = (
        (_("Expected with this scatter"), study["projection"], "line"),
        (_("Groups of these specimens"), study["subsets"], "points"),
        (_("This test"), [results], "points"),
    )
    return Plot(
        name="study",
        title=_("Uncertainty and the number of specimens"),
        x=Quantity(_("Number of specimens"), "n"),
        y=Quantity(_("Expanded uncertainty"), "U", STRENGTH.unit),
        zero_line=True,
        series=[
            Series(
                label=label,
                x=[row["count"] for row in rows],
                y=[row["U"] for row in rows],
                style="line" if style == "line" else "points",
            )
            for label, rows, style in shown
            if rows
        ],
    )
