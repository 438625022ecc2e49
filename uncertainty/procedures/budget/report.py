"""A budget's results as tables and plots."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

import numpy as np
from msgspec.structs import replace

from uncertainty.gum.rounding import to_place
from uncertainty.gum.typeset import symbol
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.plot import Plot, Series
from uncertainty.procedures.base.statement import Extra, Measured, Point, Quantity, Simulated, StatedU, Statement
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.procedures.budget.results import MonteCarlo, Output, PointResults, Results
from uncertainty.procedures.budget.simulation_tables import simulation_tables
from uncertainty.text import _, excerpt
from uncertainty.units import comparable, convert

MAX_HISTOGRAMS = 6
FROM_MEANS = _(
    "Where inputs were read repeatedly and no single reading is listed, the result of their means is judged."
)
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
    uncertain = any(line["name"] == name for output in results.points[0].outputs for line in output.budget)
    return Quantity(label, symbol(name), at.unit, "basic_referenceValue" if uncertain else "basic_nominalValue")


def _mean_reading(rows: Sequence[Row], unit: str) -> str:
    """With the digits that were read, and one more for a mean."""
    values = [
        row.decimal("value")
        if row.text("unit") in ("", unit)
        else convert(row.decimal("value"), row.text("unit"), unit)
        for row in rows
    ]
    place = min(int(value.as_tuple().exponent) for value in values) - (len(values) > 1)
    return str(to_place(sum(values, Decimal(0)) / len(values), place))


def _readings(calibration: Calibration, results: Results, index: int) -> list[Extra]:
    """What the instrument showed at each point."""
    name, output = calibration.parameters.text("indication_input"), results.all_points[0].outputs[index]
    rows: dict[str, list[Row]] = {}
    for row in calibration.tables["points"]:
        if row.text("name") == name:
            rows.setdefault(row.text("point"), []).append(row)
    unit = next((line["unit"] for line in output.budget if line["name"] == name), None)
    if not rows or unit is None or (results.at and results.at.name == name):
        return []
    label = _("Mean reading") if any(len(here) > 1 for here in rows.values()) else _("Reading")
    quantity = Quantity(label, symbol(name), unit)
    return [Extra(quantity, lambda point: _mean_reading(rows[point.details["point"]], unit), "reading")]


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
                extras=_readings(calibration, results, index),
                span=_span(calibration.parameters, results),
                judged_note=FROM_MEANS if _judges_means(points, index) else None,
            )
        )
    return found


def _judges_means(points: Sequence[PointResults], index: int) -> bool:
    outputs = [point.outputs[index] for point in points]
    return any(not one.single_values and any(line["distribution"] == "t" for line in one.budget) for one in outputs)


def _span(parameters: Row, results: Results) -> float | None:
    unit = parameters.text("unit")
    if not (parameters.has("span") and results.at and comparable(unit or results.at.unit, results.at.unit)):
        return None
    return float(convert(parameters.decimal("span"), unit or results.at.unit, results.at.unit, difference=True))


def _simulated(simulation: MonteCarlo | None) -> Simulated | None:
    if simulation is None or simulation.confirms_gum or not simulation.quantiles:
        return None
    (low, high), (mean, u, spread) = simulation.symmetric, simulation.stated
    return Simulated(
        mean=mean,
        u=u,
        spread=spread,
        low=low,
        high=high,
        quantiles=simulation.quantiles,
        heavy_tails=simulation.heavy_tails,
    )


def _point(point: PointResults, index: int, kind: str, probability: float) -> Point:
    output = point.outputs[index]
    label, sign = point.point, -1 if kind == "correction" else 1  # a tolerance applies to the error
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
        tested=sign * output.value,
        budget=output.budget,
        details={"point": point.point},
        singles=[Measured(value=sign * x, label=str(number)) for number, x in enumerate(output.single_values, 1)],
        resolution=output.resolution,
        simulated=_simulated(output.monte_carlo),
    )


def raise_to_cmc(calibration: Calibration, results: Results, stated_U: StatedU) -> Results:
    """A raised output loses its simulated figures, and the added uncertainty weakens its correlations."""
    outputs = [list(point.outputs) for point in results.all_points]
    scales = np.ones((len(outputs), len(outputs[0])))
    for (index, _row), statement in zip(_reported_outputs(calibration), statements(calibration, results), strict=True):
        for number, point in enumerate(statement.points):
            output, U = outputs[number][index], stated_U(statement, point)
            if U != point.U:
                value = point.simulated.mean if point.simulated else output.value
                outputs[number][index] = replace(output, value=value, U=U, u=U / output.k, monte_carlo=None)
                scales[number, index] = output.U / U
    points = []
    for old, raised, scale in zip(results.all_points, outputs, scales, strict=True):
        correlation = np.array(old.correlation) * np.outer(scale, scale)
        np.fill_diagonal(correlation, np.diag(old.correlation))
        points.append(replace(old, outputs=raised, correlation=correlation.tolist()))
    if results.points:
        return replace(results, points=points)
    return replace(results, outputs=points[0].outputs, correlation=points[0].correlation)


def _stated(output: Output) -> tuple[float, float]:
    """The middle and the half-width of the coverage interval that is stated."""
    if simulated := _simulated(output.monte_carlo):
        return (simulated.low + simulated.high) / 2, (simulated.high - simulated.low) / 2
    return output.value, output.U


def _correlations(results: Results) -> SupportingTable:
    symbols = [symbol(output.name) for output in results.outputs]
    columns = [
        Column(Quantity("", name), [to_place(row[index], -3) for row in results.correlation])
        for index, name in enumerate(symbols)
    ]
    heads = Column(Quantity(_("Quantity")), symbols, notation="symbol")
    title = _("Correlation coefficients of the outputs")
    return SupportingTable(name="correlation", title=title, columns=[heads, *columns])


def supporting_tables(calibration: Calibration, results: Results) -> list[SupportingTable]:
    correlations = [_correlations(results)] if len(results.outputs) > 1 else []
    return [*correlations, *simulation_tables(results)]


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
                y=[_stated(output)[0] for output in outputs],
                U=[_stated(output)[1] for output in outputs],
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
