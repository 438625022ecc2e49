"""From the readings of a static calibration to its classes and uncertainties."""

from collections.abc import Mapping, Sequence

import numpy as np

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import Array
from uncertainty.procedures.base.calibration import Calibration, Row, Rows
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.force_iso_376 import formulas
from uncertainty.procedures.force_iso_376.classes import Classification, range_class
from uncertainty.procedures.force_iso_376.inputs import CREEP, INTERPOLATED, RISING_ONLY, STEPS, TEMPERATURE_RANGE
from uncertainty.procedures.force_iso_376.results import ClassifiedRange, Results, Step
from uncertainty.procedures.shared.force import series
from uncertainty.procedures.shared.force.budget import COVERAGE_FACTOR
from uncertainty.procedures.shared.force.curves import Curves, fit_curves, is_missed
from uncertainty.procedures.shared.force.reference import reference_uncertainty
from uncertainty.procedures.shared.force.series import FALLS_FROM, FULL_SEQUENCE, Deflections
from uncertainty.procedures.shared.force.temperature import temperature_effect
from uncertainty.procedures.shared.force.wording import misfit_warnings
from uncertainty.text import Text, _


def _creep_readings(rows: Rows) -> list[tuple[float, float]]:
    """(i_30, i_300) of each creep test. A blank row is no test."""
    taken = [row for row in rows if row.has("after_30_s") or row.has("after_300_s")]
    return [(row.number("after_30_s"), row.number("after_300_s")) for row in taken]


def _read_deflections(calibration: Calibration, rows: Sequence[Row], *, has_creep: bool) -> Deflections:
    needs_falling = calibration.parameters.text("case") not in RISING_ONLY or not has_creep
    if any(row.has(name) for row in rows[:-1] for name in ("x4", "x6")):
        names: Sequence[str] = FULL_SEQUENCE
    elif needs_falling:
        cause = _("The falling series are missing. Only cases A and C, with a creep test, can do without them.")
        raise calibration.tables[STEPS.name].refusal(cause, "x4")
    else:
        names = [name for name in FULL_SEQUENCE if name not in FALLS_FROM]
    zeros = {name: series.read_zero(calibration.tables["zeros"], name) for name in names if name not in FALLS_FROM}
    return series.subtract_zeros(rows, {name: series.typed_readings(rows, name) for name in names}, zeros)


def _relative_errors(
    parameters: Row, curves: Curves, W_reference: Array, creep: float | None
) -> list[dict[str, float]]:
    """At each step, the figures that are held against the class limits, by the name of their criterion."""
    measured, count = curves.measured, len(curves.measured.force)
    errors = {
        "reproducibility": measured.reproducibility(),
        "repeatability": measured.repeatability(),
        "interpolation_error": curves.interpolation_error(),
        "zero_error": np.full(count, measured.zero_error()),
        "resolution": formulas.relative_resolution(r=parameters.number("resolution"), X_r=measured.mean),
        "W_reference": W_reference,
    }
    if measured.has_falling:
        errors["reversibility"] = measured.reversibility()
    if creep is not None:
        errors["creep"] = np.full(count, creep)
    elif parameters.text("case") in RISING_ONLY:
        errors["creep"] = formulas.creep_from_reversibility(v=errors["reversibility"])
    return [{name: float(values[index]) for name, values in errors.items()} for index in range(count)]


def _components(case: str, errors: Mapping[str, float], *, s: float, sensitivity_change: float) -> list[Component]:
    components = [
        formulas.reference_force_component(W_reference=errors["W_reference"]),
        formulas.reproducibility_component(s=s),
        formulas.repeatability_component(b_prime=errors["repeatability"]),
        formulas.resolution_component(resolution=errors["resolution"]),
        formulas.creep_component(c=errors["creep"])
        if case in RISING_ONLY
        else formulas.reversibility_component(v=errors["reversibility"]),
        formulas.zero_component(f_0=errors["zero_error"]),
        formulas.temperature_component(sensitivity_change=sensitivity_change),
    ]
    if case in INTERPOLATED:
        components.append(formulas.interpolation_component(f_c=errors["interpolation_error"]))
    return components


def _misfit_forces(steps: Sequence[Step]) -> list[float]:
    own_line = formulas.INTERPOLATION_SYMBOL
    return [step.force for step in steps if is_missed(step, deviation=step.interpolation_error, own_line=own_line)]


def _class_warnings(worst_class: ClassifiedRange) -> list[Text]:
    if worst_class.from_force is not None:
        return []
    return [
        _("No range reaches a class of ISO 376. Cause: %(cause)s.", cause=label)
        for label in worst_class.limited_by_labels
    ]


def evaluate(calibration: Calibration) -> Outcome[Results]:
    parameters, case = calibration.parameters, calibration.parameters.text("case")
    rows = series.force_steps(calibration.tables[STEPS.name], degree=parameters.integer("degree"))
    creep_readings = _creep_readings(calibration.tables[CREEP.name])
    measured = _read_deflections(calibration, rows, has_creep=bool(creep_readings))
    curves = fit_curves(measured, parameters.integer("degree"))
    W_reference, reference_warnings = reference_uncertainty(calibration, measured.force)
    temperature = temperature_effect(calibration, TEMPERATURE_RANGE)
    forces, means = measured.force.tolist(), measured.mean.tolist()

    creep = max((formulas.creep(i_30=i_30, i_300=i_300, X_N=means[-1]) for i_30, i_300 in creep_readings), default=None)
    errors = _relative_errors(parameters, curves, W_reference, creep)
    classification = Classification(forces, errors, case, parameters.number("capacity", abs(forces[-1])))
    ranges = classification.ranges()

    scatter = formulas.relative_standard_deviation(positions=measured.positions, X_r=measured.mean)
    budgets = [
        combine(_components(case, step_errors, s=s, sensitivity_change=temperature.sensitivity_change))
        for step_errors, s in zip(errors, scatter, strict=True)
    ]
    W = [COVERAGE_FACTOR * budget.u for budget in budgets]
    line = formulas.uncertainty_line(forces=measured.force, W=np.array(W))

    steps = []
    for index, (force, step_errors) in enumerate(zip(forces, errors, strict=True)):
        step_class, limited_by = classification.step_class(index)
        W_fitted = formulas.fitted_W(line=line, force=force)
        steps.append(
            Step(
                force=force,
                deflections=measured.at_step(index),
                mean=means[index],
                sensitivity=means[index] / force,
                fitted=float(curves.fitted[index]),
                interpolation_error=step_errors["interpolation_error"],
                reproducibility=step_errors["reproducibility"],
                repeatability=step_errors["repeatability"],
                reversibility=step_errors.get("reversibility"),
                zero_error=step_errors["zero_error"],
                creep=step_errors.get("creep"),
                resolution=step_errors["resolution"],
                W_reference=step_errors["W_reference"],
                step_class=step_class,
                limited_by=limited_by,
                range_class=range_class(ranges, force),
                w=budgets[index].u,
                W=W[index],
                W_fitted=W_fitted,
                W_stated=max(W[index], W_fitted),
                budget=budgets[index].lines(),
            )
        )
    results = Results(
        points=steps,
        k=COVERAGE_FACTOR,
        zero_error=measured.zero_error(),
        creep=creep,
        curve=curves.direct.coefficients.tolist(),
        inverse_curve=curves.inverse.coefficients.tolist(),
        ranges=ranges,
        uncertainty_line=line,
        temperature_range=temperature.change,
        covering_line=formulas.covering_line(forces=forces, W=[step.W_stated for step in steps]),
        zeros=measured.zero_readings(),
        misfit_forces=_misfit_forces(steps) if case in INTERPOLATED else [],
    )
    warnings = [*series.reading_warnings(rows, measured), *reference_warnings, *temperature.warnings]
    warnings += misfit_warnings(results.misfit_forces, parameters.text("force_unit"))
    if case in RISING_ONLY and creep is None:
        warnings.append(_("No creep test was made. A third of the reversibility stands in for it, also in the class."))
    return Outcome(results, warnings + _class_warnings(ranges[-1]))
