"""From the readings of a continuous calibration to its uncertainties and its declared range."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import Array
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.force_dkd_r_3_9 import formulas
from uncertainty.procedures.force_dkd_r_3_9.ramps import LocalFit, Ramp, reduced_ramp
from uncertainty.procedures.force_dkd_r_3_9.recording import read_recording
from uncertainty.procedures.force_dkd_r_3_9.results import (
    DeclaredRange,
    ReducedRamp,
    ReferenceCheck,
    Results,
    Step,
    TypeTest,
)
from uncertainty.procedures.shared.force.budget import COVERAGE_FACTOR
from uncertainty.procedures.shared.force.curves import Curves, fit_curves, is_missed
from uncertainty.procedures.shared.force.inputs import ISO_376_CLASSES, TEMPERATURE_CHANGE
from uncertainty.procedures.shared.force.reference import reference_uncertainty
from uncertainty.procedures.shared.force.series import FALLS_FROM, Deflections
from uncertainty.procedures.shared.force.temperature import temperature_effect
from uncertainty.procedures.shared.force.wording import misfit_warnings, scatter_warnings
from uncertainty.text import Text, _


def _spans(parameters: Row, measured: Deflections) -> tuple[dict[str, Array], list[str]]:
    """The relative spans at each step, and the names of those that come from the type test (section 2)."""
    observed = {}
    if parameters.text("sequence") == "full":
        observed = {"repeatability": measured.repeatability(), "reproducibility": measured.reproducibility()}
    if measured.has_falling:
        observed["reversibility"] = measured.reversibility()
    missing = [name for name in ("repeatability", "reproducibility", "reversibility") if name not in observed]
    steps = len(measured.force)
    return observed | {name: np.full(steps, parameters.number(f"type_{name}")) for name in missing}, missing


def _components(parameters: Row, spans: Mapping[str, float], *, W_reference: float, a_T: float) -> list[Component]:
    a = {name: formulas.half_width(span=span, span_rule=parameters.text("span_rule")) for name, span in spans.items()}
    common = formulas.common_components(
        W_reference=W_reference,
        W_indicator=parameters.number("W_indicator"),
        a_T=a_T,
        a_zer=a["zero_error"],
        a_rep=a["repeatability"],
        a_rot=a["reproducibility"],
        a_rev=a["reversibility"],
    )
    if parameters.text("model") == "force":
        return common + formulas.force_model_components(
            W_adapter=parameters.number("W_adapter"), a_inp=a["interpolation_error"]
        )
    return common + formulas.transfer_model_components(
        W_gain=parameters.number("W_gain"), W_supply=parameters.number("W_supply")
    )


def _steps(
    parameters: Row, curves: Curves, spans: Mapping[str, Array], *, E: float, W_reference: Array, a_T: float
) -> Iterator[Step]:
    measured = curves.measured
    for index, (force, mean) in enumerate(zip(measured.force.tolist(), measured.mean.tolist(), strict=True)):
        errors = {name: float(span[index]) for name, span in spans.items()}
        errors["zero_error"] = measured.zero_error()
        errors["interpolation_error"] = float(curves.interpolation_error()[index])
        linearity_error = formulas.linearity_error(sensitivity=mean / force, E=E)
        deviation = errors["interpolation_error"] if parameters.text("model") == "force" else linearity_error
        budget = combine(_components(parameters, errors, W_reference=W_reference[index], a_T=a_T))
        W = COVERAGE_FACTOR * budget.u
        yield Step(
            force=force,
            deflections=measured.at_step(index),
            mean=mean,
            sensitivity=mean / force,
            fitted=float(curves.fitted[index]),
            interpolation_error=errors["interpolation_error"],
            reproducibility=errors["reproducibility"],
            repeatability=errors["repeatability"],
            reversibility=errors["reversibility"],
            linearity_error=linearity_error,
            W_reference=float(W_reference[index]),
            w=budget.u,
            W=W,
            W_interval=formulas.uncertainty_interval(W=W, deviation=deviation),
            budget=budget.lines(),
        )


def model_deviation(parameters: Row, step: Step) -> float:
    """The relative deviation of the mean deflection from the curve, or from the transfer coefficient."""
    return step.interpolation_error if parameters.text("model") == "force" else step.linearity_error


def _misfit_forces(parameters: Row, steps: Sequence[Step]) -> list[float]:
    own_line = formulas.INTERPOLATION_SYMBOL
    return [
        step.force for step in steps if is_missed(step, deviation=model_deviation(parameters, step), own_line=own_line)
    ]


def _scattered_forces(ramps: Sequence[tuple[Ramp, Sequence[LocalFit]]], steps: Sequence[Step]) -> list[float]:
    U = {step.force: step.W * abs(step.mean) for step in steps}
    return sorted({fit.step.force for _ramp, fits in ramps for fit in fits if fit.scatter > U[fit.step.force]}, key=abs)


def declared_range(parameters: Row, steps: Sequence[Step]) -> DeclaredRange:
    """Section 4: the largest W of the steps in the range stands for all of it."""
    start = abs(parameters.number("range_start", formulas.DEFAULT_RANGE_START * steps[-1].force))
    # A step at the very start counts, also after binary rounding.
    inside = [step for step in steps if abs(step.force) >= start * (1 - 1e-12)]
    if not inside:
        raise parameters.refusal("range_start", _("The range starts above the largest force."))
    worst = max(inside, key=lambda step: step.W)
    return DeclaredRange(
        W=worst.W,
        at_force=worst.force,
        W_interval=max(step.W_interval for step in inside),
        from_force=inside[0].force,
        to_force=inside[-1].force,
    )


def _check_reference(parameters: Row, W_machine: float) -> tuple[ReferenceCheck, list[Text]]:
    """Compares what is given about the machine's transducers with table 5. Each shortfall is a warning."""
    machine = formulas.machine_type(W_machine=W_machine)
    recommended, given_class = machine.recommended, parameters.text("reference_class")
    warnings = []
    if given_class and ISO_376_CLASSES.index(given_class) > ISO_376_CLASSES.index(recommended.reference_class):
        warnings.append(
            _(
                "A machine of type %(type)s should have a reference transducer of class %(limit)s, not %(given)s.",
                type=machine.name,
                limit=recommended.reference_class,
                given=given_class,
            )
        )
    limits = {
        "W_reference_transducer": (recommended.W_reference_transducer, _("reference transducer")),
        "W_transfer_transducer": (recommended.W_transfer_transducer, _("transfer transducer")),
    }
    warnings += [
        _(
            "The %(transducer)s has W = %(given)s %%. Type %(type)s allows %(limit)s %% at most.",
            transducer=transducer,
            given=f"{100 * parameters.number(name):g}",
            type=machine.name,
            limit=f"{100 * limit:g}",
        )
        for name, (limit, transducer) in limits.items()
        if parameters.has(name) and parameters.number(name) > limit
    ]
    is_given = any(parameters.has(name) for name in ("reference_class", *limits))
    check = ReferenceCheck(type=machine.name, recommended=recommended, met=not warnings if is_given else None)
    if W_machine < formulas.TABLE_5_SMALLEST_W:
        warnings.append(
            _(
                "The reference force is stated as better than %(limit)s %%, where DKD-R 3-9 begins with type A.",
                limit=f"{100 * formulas.TABLE_5_SMALLEST_W:.2f}",
            )
        )
    return check, warnings


def _noise_warnings(ramps: Sequence[ReducedRamp], steps: Sequence[Step]) -> list[Text]:
    """The budget has no line for the scatter of a ramp, which is right only while that is small."""
    return [
        _(
            "Ramp %(series)s is noisy for its number of samples: its steps are less certain than the budget assumes.",
            series=ramp.series,
        )
        for ramp in ramps
        if any(fit.u > step.w * abs(step.mean) / 2 for fit, step in zip(ramp.steps, steps, strict=False))
    ]


def evaluate(calibration: Calibration) -> Outcome[Results]:
    parameters, recording = calibration.parameters, read_recording(calibration)
    measured = recording.measured
    curves = fit_curves(measured, formulas.DEGREE)
    E = formulas.transfer_coefficient(forces=measured.force, X_r=measured.mean)
    W_reference, reference_warnings = reference_uncertainty(calibration, measured.force)
    temperature = temperature_effect(calibration, TEMPERATURE_CHANGE)
    spans, from_type_test = _spans(parameters, measured)
    steps = list(_steps(parameters, curves, spans, E=E, W_reference=W_reference, a_T=temperature.sensitivity_change))
    reference_check, check_warnings = _check_reference(parameters, float(W_reference.min()))
    ramps = [
        reduced_ramp(
            ramp, fits, zero=measured.zeros[FALLS_FROM.get(ramp.series, ramp.series)].before, curve=curves.direct
        )
        for ramp, fits in recording.ramps
    ]
    results = Results(
        points=steps,
        k=COVERAGE_FACTOR,
        zero_error=measured.zero_error(),
        coefficient=E,
        curve=curves.direct.coefficients.tolist(),
        inverse_curve=curves.inverse.coefficients.tolist(),
        declared=declared_range(parameters, steps),
        temperature_change=temperature.change,
        type_test=TypeTest(name=parameters.text("type_test"), components=from_type_test) if from_type_test else None,
        reference_check=reference_check,
        ramps=ramps,
        zeros=measured.zero_readings(),
        misfit_forces=_misfit_forces(parameters, steps),
        scattered_forces=_scattered_forces(recording.ramps, steps),
    )
    warnings = [*recording.warnings, *_noise_warnings(ramps, steps), *reference_warnings, *check_warnings]
    warnings += scatter_warnings(results.scattered_forces, parameters.text("force_unit"))
    warnings += misfit_warnings(results.misfit_forces, parameters.text("force_unit"))
    return Outcome(results, warnings + temperature.warnings)
