"""What Monte Carlo gave for each output, and whether it confirms first order (JCGM 101 clause 8)."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from uncertainty.gum.rounding import round_result, round_uncertainty, shortest
from uncertainty.gum.typeset import symbol
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.budget.results import MonteCarlo, Results
from uncertainty.text import _


def _figures(runs: list[MonteCarlo], unit: str) -> list[Column]:
    def placed(label: str, values: Iterable[float]) -> Column:
        cells = [round_result(value, run.stated[2])[0] for value, run in zip(values, runs, strict=True)]
        return Column(Quantity(label, "", unit), cells)

    return [
        placed(_("Median") if all(run.heavy_tails for run in runs) else _("Mean"), (run.stated[0] for run in runs)),
        Column(Quantity(_("Standard uncertainty"), "u", unit), [round_uncertainty(run.stated[1]) for run in runs]),
        placed(_("Symmetric interval from"), (run.symmetric[0] for run in runs)),
        placed(_("Symmetric interval to"), (run.symmetric[1] for run in runs)),
        placed(_("Shortest interval from"), (run.shortest[0] for run in runs)),
        placed(_("Shortest interval to"), (run.shortest[1] for run in runs)),
    ]


def _validation(runs: list[MonteCarlo], unit: str) -> list[Column]:
    return [
        Column(Quantity(_("Trials"), "M"), [Decimal(run.trials) for run in runs]),
        Column(Quantity(_("Distance of the lower ends"), "d_{low}", unit), [round_uncertainty(x.d_low) for x in runs]),
        Column(
            Quantity(_("Distance of the upper ends"), "d_{high}", unit), [round_uncertainty(x.d_high) for x in runs]
        ),
        Column(Quantity(_("Numerical tolerance"), "δ", unit), [shortest(run.tolerance) for run in runs]),
        Column(Quantity(_("First order")), [_("confirmed") if x.confirms_gum else _("not confirmed") for x in runs]),
    ]


def simulation_tables(results: Results) -> Iterator[SupportingTable]:
    """Two for each output that was simulated."""
    for index, output in enumerate(results.all_points[0].outputs):
        simulated = {point.point: run for point in results.all_points if (run := point.outputs[index].monte_carlo)}
        if not simulated:
            continue
        places = [Column(Quantity(_("Point")), list(simulated), notation="verbatim")] if any(simulated) else []
        runs, name = list(simulated.values()), symbol(output.name)
        yield SupportingTable(
            name=f"simulation_{index + 1}",
            title=_("Simulation of %(name)s", name=name),
            columns=[*places, *_figures(runs, output.unit)],
        )
        yield SupportingTable(
            name=f"validation_{index + 1}",
            title=_("First order of %(name)s against the simulation", name=name),
            columns=[*places, *_validation(runs, output.unit)],
        )
