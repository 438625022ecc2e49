"""A budget's results as tables and plots."""

from collections.abc import Iterator

import numpy as np

from uncertainty.gum.rounding import to_place
from uncertainty.gum.typeset import symbol
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Point, Quantity, Statement
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.budget.results import MonteCarlo, Output, PointResults, Results
from uncertainty.text import _, excerpt

MAX_HISTOGRAMS = 6
_TITLES = {"value": _("Result"), "error": _("Error of indication"), "correction": _("Correction")}


def _reported_outputs(calibration: Calibration) -> Iterator[tuple[int, Row]]:
    return (pair for pair in enumerate(calibration.tables["outputs"]) if pair[1].text("kind") != "intermediate")


def _quantity(row: Row, output: Output) -> Quantity:
    return Quantity(row.text("label") or _TITLES[row.text("kind")], symbol(output.name), output.unit)


def _abscissa(calibration: Calibration, results: Results) -> Quantity | None:
    if not (at := results.at):
        return None
    name = at.name
    label = _("Reference value") if name == calibration.parameters.text("reference_input") else _("Point")
    return Quantity(label, symbol(name), at.unit)


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    found = []
    for index, row in _reported_outputs(calibration):
        kind, points = row.text("kind"), results.all_points
        quantity = _quantity(row, points[0].outputs[index])
        named = row.has("label") or (kind != "value" and calibration.tables["outputs"].columns["kind"].count(kind) == 1)
        found.append(
            Statement(
                title=quantity.label if named else _("Result for %(name)s", name=quantity.symbol),
                at=_abscissa(calibration, results),
                value=quantity,
                kind="error" if kind == "error" else "correction" if kind == "correction" else "value",
                tested=Quantity(_TITLES["error"], unit=quantity.unit) if kind == "correction" else quantity,
                points=[_point(point, index, kind, results.coverage_probability) for point in points],
            )
        )
    return found


def _point(point: PointResults, index: int, kind: str, probability: float) -> Point:
    output = point.outputs[index]
    label = point.point
    if point.at is not None and label[0] in "+-0123456789":  # not to be read as a second column of values
        label = "" if label == f"{point.at:.10g}" else f"({label})"
    return Point(
        at=point.at,
        label=label,
        value=output.value,
        U=output.U,
        k=output.k,
        dof=output.dof_of_k,
        coverage_probability=probability,
        tested=-output.value if kind == "correction" else output.value,
        budget=output.budget,
    )


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    if len(results.outputs) < 2:
        return []
    symbols = [symbol(output.name) for output in results.outputs]
    columns = [
        Column(Quantity("", name), [to_place(row[index], -3) for row in results.correlation])
        for index, name in enumerate(symbols)
    ]
    heads = Column(Quantity(""), symbols, notation="symbol")
    title = _("Correlation coefficients of the outputs")
    return [SupportingTable(name="correlation", title=title, columns=[heads, *columns])]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    points, across = results.all_points, []
    histograms: list[tuple[MonteCarlo, Output, Quantity, str]] = []
    for index, row in _reported_outputs(calibration):
        outputs = [point.outputs[index] for point in points]
        quantity = _quantity(row, outputs[0])
        histograms += [
            (simulation, output, quantity, point.point)
            for output, point in zip(outputs, points, strict=True)
            if (simulation := output.monte_carlo) and simulation.histogram.high > simulation.histogram.low
        ]
        if len(points) > 1:
            series = Series(
                label="",
                x=[number if point.at is None else point.at for number, point in enumerate(points, 1)],
                y=[output.value for output in outputs],
                U=[output.U for output in outputs],
            )
            across.append(
                Plot(
                    name=f"points-{row.text('name')}",
                    title=_("%(name)s with its expanded uncertainty", name=quantity.symbol),
                    x=_abscissa(calibration, results) or Quantity(_("Point")),
                    y=quantity,
                    series=[series],
                    zero_line=row.text("kind") != "value",
                )
            )
    if len(points) > 1:  # of many, those that contradict first order are worth a look
        histograms.sort(key=lambda found: found[0].confirms_gum)
        del histograms[MAX_HISTOGRAMS:]
    return across + [_histogram(*found, number) for number, found in enumerate(histograms, 1)]


def _histogram(simulation: MonteCarlo, output: Output, quantity: Quantity, point: str, number: int) -> Plot:
    """The trials, with both their coverage intervals and that of first order."""
    histogram, value, U = simulation.histogram, output.value, output.U
    edges = np.linspace(histogram.low, histogram.high, len(histogram.counts) + 1)
    x = (edges[:-1] + edges[1:]) / 2
    shares = 100 * np.array(histogram.counts) / (sum(histogram.counts) + histogram.outside)
    top = float(shares.max())

    def bracket(label: str, low: float, high: float, height: float) -> Series:
        return Series(label=label, x=[low, low, high, high], y=[0, height * top, height * top, 0], style="line")

    series = [
        Series(label=_("Monte Carlo trials"), x=x.tolist(), y=shares.tolist(), style="bars"),
        bracket(_("Symmetric interval"), simulation.symmetric[0], simulation.symmetric[1], 1.06),
        bracket(_("Shortest interval"), simulation.shortest[0], simulation.shortest[1], 1.12),
        bracket(_("First order, y ± U"), value - U, value + U, 1.18),
    ]
    title = _("Distribution of %(name)s", name=quantity.symbol)
    return Plot(
        name=f"histogram-{number}",
        title=_("At point %(label)s: %(cause)s", label=excerpt(point), cause=title) if point else title,
        x=quantity,
        y=Quantity(_("Share of the trials"), unit="%"),
        series=series,
    )
