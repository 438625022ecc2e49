"""A budget's results: first order at every point, and Monte Carlo if it is asked for."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from uncertainty.gum import (
    Estimate,
    Measurement,
    correlation_matrix,
    first_order_warnings,
    propagate,
    second_order,
    simulate,
    verdict,
)
from uncertainty.gum.coverage import dof_or_none
from uncertainty.gum.inputs import at_point
from uncertainty.gum.monte_carlo import check_trials, most_trials
from uncertainty.gum.typeset import symbol
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.budgeting.quantities import point_labels, read_measurement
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


def evaluate(calibration: Calibration) -> Outcome:
    warnings: list[Text] = []
    parameters, labels = calibration.parameters, point_labels(calibration)
    measurement, estimates = first_order(calibration, warnings)
    warnings += measurement.scales.warnings
    if unused := [name for name in measurement.unused if name != parameters.text("at")]:
        warnings.append(_("The model does not use %(names)s.", names=excerpt(", ".join(unused), 200)))
    count = measurement.points or 1
    matrices = np.reshape(correlation_matrix(estimates), (count, len(estimates), len(estimates)))
    points: list[Results] = [{"outputs": [], "correlation": matrix.tolist()} for matrix in matrices]
    for estimate in estimates.values():
        report(0.0)  # a large model can be cancelled here
        second = second_order(estimate)
        warnings += first_order_warnings(estimate, second)
        for index, point in enumerate(points):
            point["outputs"].append(_output(estimate, index) | {"u_second_order": at_point(second.u, index)})
    if _trials(parameters, measurement):
        warnings += _add_monte_carlo(parameters, measurement, estimates, points)
    results: Results = {"coverage_probability": parameters.number("coverage_probability")}
    if not labels:
        return Outcome(results | points[0], warnings)
    if abscissa := measurement.given.get(parameters.text("at")):
        results["at"] = {"name": abscissa.name, "unit": abscissa.unit}
    results["points"] = [
        {"point": label, "at": at_point(abscissa.value, index) if abscissa else None, **point}
        for index, (label, point) in enumerate(zip(labels, points, strict=True))
    ]
    return Outcome(results, warnings)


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


def _typeset(line: Any) -> dict[str, Any]:
    name = line["symbol"]
    quantity = symbol(name) if line["quantity"] == name else line["quantity"]
    return line | {"name": name, "symbol": symbol(name), "quantity": quantity}


def _output(estimate: Estimate, point: int) -> dict[str, Any]:
    value, u, k, dof = (at_point(figure, point) for figure in (estimate.value, estimate.u, estimate.k, estimate.dof))
    holds = bool(at_point(estimate.welch_satterthwaite, point))
    return {
        "name": estimate.name,
        "unit": estimate.unit,
        "value": value,
        "u": u,
        "dof": dof_or_none(dof) if holds else None,
        "welch_satterthwaite": holds,
        "dof_of_k": dof_or_none(dof),
        "k": k,
        "U": k * u,
        "budget": [_typeset(line) for line in estimate.budget(point).lines()],
    }


def _add_monte_carlo(
    parameters: Row, measurement: Measurement, estimates: Mapping[str, Estimate], points: list[Results]
) -> list[Text]:
    trials, digits = _trials(parameters, measurement), parameters.integer("digits")
    warnings: dict[tuple[str, str], Text] = {}  # each kind once for an output, at the first point that has it
    for index, point in enumerate(points):

        def progress(fraction: float, done: int = index) -> None:
            report((done + fraction) / len(points))

        simulations = simulate(
            measurement.at(index),
            parameters.number("coverage_probability"),
            trials=trials,
            adaptive=parameters.flag("adaptive"),
            digits=digits,
            seed=parameters.integer("seed"),
            progress=progress,
        )
        for output, simulation in zip(point["outputs"], simulations.values(), strict=True):
            judged = verdict(estimates[simulation.name], simulation, digits=digits, point=index)
            figures = {name: value for name, value in asdict(simulation).items() if name not in ("name", "warnings")}
            # What the figures are rounded to: u, unless heavy tails have blown it up.
            spread = min(simulation.u, (simulation.symmetric[1] - simulation.symmetric[0]) / 2)
            output["monte_carlo"] = figures | asdict(judged) | {"spread": spread}
            refuted = _(
                "The Monte Carlo method does not confirm the first-order interval of %(name)s (JCGM 101 section 8).",
                name=simulation.name,
            )
            for warning in (*simulation.warnings, *[refuted] * (not judged.confirms_gum)):
                key = (warning.message_id, warning.arguments.get("name", ""))
                warnings.setdefault(key, measurement.located(warning, np.arange(len(points)) == index))
    return list(warnings.values())
