"""A budget's results: first order at every point, and Monte Carlo if it is asked for."""

from collections.abc import Mapping

import numpy as np
from msgspec.structs import replace

from uncertainty.gum import (
    Estimate,
    Measurement,
    Simulation,
    Verdict,
    correlation_matrix,
    first_order_warnings,
    propagate,
    second_order,
    simulate,
    verdict,
)
from uncertainty.gum.budget import BudgetLine
from uncertainty.gum.coverage import dof_or_none
from uncertainty.gum.inputs import at_point
from uncertainty.gum.monte_carlo import check_trials, most_trials
from uncertainty.gum.typeset import symbol
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.budget import formulas
from uncertainty.procedures.budget.quantities import Instrument, instrument_readings, point_labels, read_measurement
from uncertainty.procedures.budget.results import Abscissa, MonteCarlo, NamedLine, Output, PointResults, Results
from uncertainty.progress import report
from uncertainty.text import Text, _, excerpt

MAX_LINES = 100_000  # of all budgets together
MAX_TOTAL_TRIALS = 200_000_000  # over all points


def first_order(calibration: Calibration, warnings: list[Text]) -> tuple[Measurement, dict[str, Estimate]]:
    """The quick part, which refuses nearly all that can be refused."""
    measurement = read_measurement(calibration, warnings)
    _check_size(calibration, measurement)
    _trials(calibration.parameters, measurement)
    return measurement, propagate(measurement, calibration.parameters.number("coverage_probability"))


def evaluate(calibration: Calibration) -> Outcome[Results]:
    warnings: list[Text] = []
    parameters, labels = calibration.parameters, point_labels(calibration)
    measurement, estimates = first_order(calibration, warnings)
    warnings += measurement.scales.warnings
    if unused := [name for name in measurement.unused if name != parameters.text("at")]:
        warnings.append(_("The model does not use %(names)s.", names=excerpt(", ".join(unused), 200)))
    count = measurement.points or 1
    correlations = np.reshape(correlation_matrix(estimates), (count, len(estimates), len(estimates))).tolist()
    outputs: list[list[Output]] = [[] for _point in range(count)]
    for estimate in estimates.values():
        report(0.0)  # a large model can be cancelled here
        second = second_order(estimate)
        warnings += first_order_warnings(estimate, second)
        for index, at_this_point in enumerate(outputs):
            at_this_point.append(_output(estimate, index, u_second_order=at_point(second.u, index)))
    if instrument := instrument_readings(calibration, measurement):
        outputs = [[_with_readings(one, instrument, index) for one in here] for index, here in enumerate(outputs)]
    if _trials(parameters, measurement):
        warnings += _add_monte_carlo(parameters, measurement, estimates, outputs)
    probability = parameters.number("coverage_probability")
    if not labels:
        return Outcome(Results(probability, outputs=outputs[0], correlation=correlations[0]), warnings)
    abscissa = measurement.given.get(parameters.text("at"))
    points = [
        PointResults(label, at_point(abscissa.value, index) if abscissa else None, outputs[index], correlations[index])
        for index, label in enumerate(labels)
    ]
    at = Abscissa(abscissa.name, abscissa.unit) if abscissa else None
    return Outcome(Results(probability, at=at, points=points), warnings)


def _check_size(calibration: Calibration, measurement: Measurement) -> None:
    components = sum(len(quantity.effects) for quantity in measurement.inputs.values())
    if (measurement.points or 1) * len(measurement.model.outputs) * components > MAX_LINES:
        cause = _("The budgets would have more than %(limit)s lines. Use fewer points.", limit=MAX_LINES)
        raise calibration.tables["points"].refusal(cause)
    if all(row.text("kind") == "intermediate" for row in calibration.tables["outputs"]):
        raise calibration.tables["outputs"][-1].refusal("kind", _("At least one output must be stated as a result."))


def _trials(parameters: Row, measurement: Measurement) -> int:
    """At each point; 0 for first order only."""
    adaptive = parameters.flag("adaptive")
    if not (adaptive or parameters.has("trials")):
        return 0
    most = min(most_trials(measurement), MAX_TOTAL_TRIALS // (measurement.points or 1))
    trials = parameters.integer("trials") if parameters.has("trials") else most
    check_trials(trials, most, parameters.number("coverage_probability"), adaptive=adaptive)
    return trials


def _named_line(line: BudgetLine) -> NamedLine:
    name = line["symbol"]
    quantity = symbol(name) if line["quantity"] == name else line["quantity"]
    return {**line, "name": name, "symbol": symbol(name), "quantity": quantity}


def _output(estimate: Estimate, point: int, *, u_second_order: float) -> Output:
    value, u, k, dof = (at_point(figure, point) for figure in (estimate.value, estimate.u, estimate.k, estimate.dof))
    holds = bool(at_point(estimate.welch_satterthwaite, point))
    return Output(
        name=estimate.name,
        unit=estimate.unit,
        value=value,
        u=u,
        dof=dof_or_none(dof) if holds else None,
        welch_satterthwaite=holds,
        dof_of_k=dof_or_none(dof),
        k=k,
        U=k * u,
        budget=[_named_line(line) for line in estimate.budget(point).lines()],
        u_second_order=u_second_order,
    )


def _with_readings(output: Output, instrument: Instrument, point: int) -> Output:
    line = next((line for line in output.budget if line["name"] == instrument.name), None)
    if line is None:
        return output
    sensitivity, readings = line["sensitivity"], instrument.readings[point]
    values = formulas.single_values(mean=output.value, sensitivity=sensitivity, readings=readings)
    return replace(
        output,
        single_values=values if len(values) > 1 else [],
        resolution=instrument.resolution and abs(sensitivity) * instrument.resolution,
    )


def _monte_carlo(simulation: Simulation, judged: Verdict) -> MonteCarlo:
    low, high = simulation.symmetric
    return MonteCarlo(
        mean=simulation.mean,
        u=simulation.u,
        symmetric=[low, high],
        shortest=list(simulation.shortest),
        histogram=simulation.histogram,
        trials=simulation.trials,
        non_finite=simulation.non_finite,
        stable=simulation.stable,
        d_low=judged.d_low,
        d_high=judged.d_high,
        tolerance=judged.tolerance,
        confirms_gum=judged.confirms_gum,
        spread=formulas.simulated_spread(u=simulation.u, low=low, high=high),
        quantiles=list(simulation.quantiles),
        heavy_tails=simulation.heavy_tails,
    )


def _add_monte_carlo(
    parameters: Row, measurement: Measurement, estimates: Mapping[str, Estimate], points: list[list[Output]]
) -> list[Text]:
    """Puts the simulation into each output of each point, and returns its warnings."""
    trials, digits = _trials(parameters, measurement), parameters.integer("digits")
    warnings: dict[tuple[str, str], Text] = {}  # each kind once for an output, at the first point that has it
    for index, outputs in enumerate(points):

        def progress(fraction: float, done: int = index) -> None:
            report((done + fraction) / len(points))

        def wants_quantiles(simulation: Simulation, point: int = index) -> bool:
            judged = verdict(estimates[simulation.name], simulation, digits=digits, point=point)
            return simulation.heavy_tails or not judged.confirms_gum

        simulations = simulate(
            measurement.at(index),
            parameters.number("coverage_probability"),
            trials=trials,
            adaptive=parameters.flag("adaptive"),
            digits=digits,
            seed=parameters.integer("seed"),
            progress=progress,
            wants_quantiles=wants_quantiles,
        )
        for position, simulation in enumerate(simulations.values()):
            judged = verdict(estimates[simulation.name], simulation, digits=digits, point=index)
            outputs[position] = replace(outputs[position], monte_carlo=_monte_carlo(simulation, judged))
            unconfirmed = _(
                "The Monte Carlo method does not confirm the first-order interval of %(name)s (JCGM 101 section 8).",
                name=simulation.name,
            )
            for warning in (*simulation.warnings, *[unconfirmed] * (not judged.confirms_gum)):
                key = (warning.message_id, warning.arguments.get("name", ""))
                warnings.setdefault(key, measurement.located(warning, np.arange(len(points)) == index))
    return list(warnings.values())
