"""Continuous calibration of force transducers by DKD-R 3-9, as published by TÜBİTAK UME (2020).

Equations and tables are cited by their numbers in that paper.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import Array, fit_polynomial
from uncertainty.gum.rounding import round_uncertainty
from uncertainty.procedures.base.bench import Entries, Reference
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.base.plot import Plot
from uncertainty.procedures.base.procedure import Calculator, Outcome, Procedure
from uncertainty.procedures.base.statement import Conversion, Extra, Point, Quantity, Results, Statement
from uncertainty.procedures.force import bench, continuous, curves, display, reference
from uncertainty.procedures.force.classes import CLASSES
from uncertainty.procedures.force.components import COVERAGE_FACTOR, bounded, expanded, temperature_effect
from uncertainty.procedures.force.ramps import ramp_results
from uncertainty.procedures.force.series import FALLS_FROM, Deflections
from uncertainty.text import Text, _
from uncertainty.units import comparable

DEFAULT_RANGE_START = 0.2


@dataclass(frozen=True)
class MachineType:
    name: str
    up_to: float  # W of the machine
    reference_class: str
    W_reference_transducer: float
    W_transfer_transducer: float


# Table 5. It begins at a W of 0.10 %.
TABLE_5_START = 0.001
TABLE_5 = (
    MachineType("A", 0.0025, "00", 0.0006, 0.0004),
    MachineType("B", 0.005, "0.5", 0.0012, 0.0008),
    MachineType("C", 1, "1", 0.0024, 0.0016),
)


def components(parameters: Row, point: dict[str, Any], *, temperature: float, zero_error: float) -> list[Component]:
    """Eq. 3 with table 1 for the transfer coefficient; eq. 6 with table 2 for the force."""
    share = 0.5 if parameters.text("span_rule") == "half" else 1.0
    shared = [
        expanded(_("Reference force"), "F_{ref}", point["W_reference"]),
        expanded(_("Indicator"), "K_{anz}", parameters.number("W_indicator")),
        bounded(_("Temperature"), "K_{T}", temperature),
        bounded(_("Zero error"), "K_{zer}", share * zero_error),
        bounded(_("Repeatability"), "K_{rep}", share * point["repeatability"]),
        bounded(_("Reproducibility"), "K_{rot}", share * point["reproducibility"], "arcsine"),
        bounded(_("Reversibility"), "K_{rev}", share * point["reversibility"]),
    ]
    if parameters.text("model") == "force":
        return [
            *shared,
            expanded(_("Adapter"), "K_{anp}", parameters.number("W_adapter")),
            bounded(_("Interpolation"), "K_{inp}", share * point["interpolation_error"], "triangular"),
        ]
    return [
        *shared,
        expanded(_("Amplifier gain"), "G", parameters.number("W_gain")),
        expanded(_("Supply voltage"), "V_{Sp}", parameters.number("W_supply")),
    ]


def spans(parameters: Row, measured: Deflections) -> tuple[dict[str, Array], list[str]]:
    """The relative spans at each step, and the names of those that come from the type test (section 2)."""
    observed = {}
    if parameters.text("sequence") == "full":
        observed = {"repeatability": measured.repeatability(), "reproducibility": measured.reproducibility()}
    if measured.has_falling:
        observed["reversibility"] = measured.reversibility()
    borrowed = [name for name in ("repeatability", "reproducibility", "reversibility") if name not in observed]
    steps = len(measured.force)
    return observed | {name: np.full(steps, parameters.number(f"type_{name}")) for name in borrowed}, borrowed


def declared_range(parameters: Row, points: Sequence[dict[str, Any]]) -> dict[str, float]:
    """Section 4: the largest W of the steps in the range stands for all of it."""
    largest = abs(points[-1]["force"])
    start = abs(parameters.number("range_start", DEFAULT_RANGE_START * largest))
    inside = [point for point in points if abs(point["force"]) >= start * (1 - 1e-12)]
    if not inside:
        raise parameters.refusal("range_start", _("The range starts above the largest force."))
    worst = max(inside, key=lambda point: point["W"])
    return {
        "W": worst["W"],
        "at_force": worst["force"],
        "W_interval": max(point["W_interval"] for point in inside),
        "from_force": inside[0]["force"],
        "to_force": inside[-1]["force"],
    }


def check_reference(parameters: Row, W_machine: float) -> tuple[dict[str, Any], list[Text]]:
    """The machine's transducers against table 5. `met` is None if nothing is known of them."""
    kind = next((kind for kind in TABLE_5 if W_machine <= kind.up_to), TABLE_5[-1])
    verdicts, warnings = [], []
    if parameters.has("reference_class"):
        given = parameters.text("reference_class")
        verdicts.append(CLASSES.index(given) <= CLASSES.index(kind.reference_class))
        if not verdicts[-1]:
            warnings.append(
                _(
                    "A machine of type %(type)s should have a reference transducer of class %(limit)s, not %(given)s.",
                    type=kind.name,
                    limit=kind.reference_class,
                    given=given,
                )
            )
    limits = {
        "W_reference_transducer": (kind.W_reference_transducer, _("reference transducer")),
        "W_transfer_transducer": (kind.W_transfer_transducer, _("transfer transducer")),
    }
    for name, (limit, transducer) in limits.items():
        if parameters.has(name):
            verdicts.append(parameters.number(name) <= limit)
            if not verdicts[-1]:
                warnings.append(
                    _(
                        "The %(transducer)s has W = %(given)s %%. Type %(type)s allows %(limit)s %% at most.",
                        transducer=transducer,
                        given=f"{100 * parameters.number(name):g}",
                        type=kind.name,
                        limit=f"{100 * limit:g}",
                    )
                )
    if W_machine < TABLE_5_START:
        warnings.append(_("The reference force is stated as better than 0.10 %, where DKD-R 3-9 begins with type A."))
    recommended = {"reference_class": kind.reference_class} | {name: limit for name, (limit, _t) in limits.items()}
    return {"type": kind.name, "recommended": recommended, "met": all(verdicts) if verdicts else None}, warnings


def noise_warnings(recording: continuous.Recording, points: Sequence[dict[str, Any]]) -> list[Text]:
    """The budget has no line for the scatter of a ramp, which is right only while that is small."""
    return [
        _(
            "Ramp %(series)s is noisy for its number of samples: its steps are less certain than the budget assumes.",
            series=ramp.series,
        )
        for ramp, fits in recording.ramps
        if any(fit.u > point["w"] * abs(point["mean"]) / 2 for fit, point in zip(fits, points, strict=False))
    ]


def evaluate(calibration: Calibration) -> Outcome:
    parameters, recording = calibration.parameters, continuous.read_recording(calibration)
    measured = recording.measured
    fitted = curves.fit_curves(measured, continuous.DEGREE)
    coefficient = float(fit_polynomial(measured.force, measured.mean, 1, through_zero=True).coefficients[1])
    W_reference, reference_warnings = reference.reference_uncertainty(calibration, measured.force)
    change, temperature, temperature_warnings = temperature_effect(calibration, "temperature_change")
    relative_spans, borrowed = spans(parameters, measured)
    zero_error = measured.zero_error()

    points = []
    for index in range(len(measured.force)):
        point = fitted.point(index) | {name: float(span[index]) for name, span in relative_spans.items()}
        point["W_reference"] = float(W_reference[index])
        point["linearity_error"] = point["sensitivity"] / coefficient - 1
        budget = combine(components(parameters, point, temperature=temperature, zero_error=zero_error))
        W = COVERAGE_FACTOR * budget.u
        interval = W + abs(point[_deviation(parameters)])
        points.append(point | {"w": budget.u, "W": W, "W_interval": interval, "budget": budget.lines()})

    reference_check, check_warnings = check_reference(parameters, float(W_reference.min()))
    results = {
        "points": points,
        "k": COVERAGE_FACTOR,
        "zero_error": zero_error,
        "coefficient": coefficient,
        **fitted.results(),
        "declared": declared_range(parameters, points),
        "temperature_change": change,
        "type_test": {"name": parameters.text("type_test"), "components": borrowed} if borrowed else None,
        "reference_check": reference_check,
        "ramps": [
            ramp_results(
                ramp, fits, zero=measured.zeros[FALLS_FROM.get(ramp.series, ramp.series)].before, curve=fitted.direct
            )
            for ramp, fits in recording.ramps
        ],
    }
    warnings = [*recording.warnings, *noise_warnings(recording, points), *reference_warnings, *check_warnings]
    return Outcome(results, warnings + temperature_warnings)


def _deviation(parameters: Row) -> str:
    """Which of a point's figures is its deviation from the model."""
    return "interpolation_error" if parameters.text("model") == "force" else "linearity_error"


def statements(calibration: Calibration, results: Results) -> list[Statement]:
    """The columns of table 3, beside the mean deflection."""
    deviation = _deviation(calibration.parameters)
    deflection = display.deflection_quantity(calibration)
    is_force_model = deviation == "interpolation_error"
    points = [
        Point(
            at=abs(point["force"]),
            value=point["mean"],
            U=point["W"] * abs(point["mean"]),
            k=results["k"],
            sensitivity=point["sensitivity"],
            tested=point["mean"] - (point["fitted"] if is_force_model else results["coefficient"] * point["force"]),
            budget=point["budget"],
            details=point,
        )
        for point in display.tabulated(calibration, results)
    ]
    extras = [
        Extra(
            Quantity(_("Sensitivity"), "S", display.sensitivity_unit(calibration)),
            lambda point: point.details["sensitivity"],
            "significant",
            digits=2 - round_uncertainty(min(point["W"] for point in results["points"])).adjusted(),
        ),
        display.percent_extra(_("Interpolation error"), "f_{c}", deviation)
        if is_force_model
        else display.percent_extra(_("Linearity error"), "f_{lin}", deviation),
        Extra(
            Quantity(_("Uncertainty interval"), "W′", "%"),
            lambda point: point.U / abs(point.value) + abs(point.details[deviation]),
            "percent",
        ),
    ]
    return [
        Statement(
            title=_("Deflection and its uncertainty"),
            at=display.force_quantity(calibration, results),
            value=deflection,
            points=points,
            kind="response",
            tested=Quantity(_("Deviation from the characteristic"), "ΔX", deflection.unit),
            relative=True,
            extras=extras,
            declared_from=abs(results["declared"]["from_force"]),
        )
    ]


def plots(calibration: Calibration, results: Results) -> list[Plot]:
    return [display.deviation_plot(calibration, results, "W"), *display.ramp_plots(calibration, results)]


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    """By the inverse curve with W; or by the transfer coefficient with W′, since that leaves the curvature in."""
    use, declared = Row("use", None, cells), results["declared"]
    deflection = curves.deflection_in_use(results, use)
    if calibration.parameters.text("model") == "force":
        force, uncertainty = curves.force_at(results, deflection), "W"
    else:
        force, uncertainty = deflection / results["coefficient"], "W_interval"
    W = reference.around([(abs(point["force"]), point[uncertainty]) for point in results["points"]], abs(force))
    in_range = curves.within(force, declared["from_force"], declared["to_force"])
    note = _("Drift since the calibration and the conditions of mounting are not included.")
    return curves.force_in_use(calibration, use, force=force, W=W, in_range=in_range, note=note)


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    entries = reference.from_standards(parameters, references)
    stated = (standard.accuracy_class.replace(",", ".") for standard in references if comparable(standard.unit, "N"))
    worst = max((name for name in stated if name in CLASSES), key=CLASSES.index, default=None)
    return Entries(entries.parameters | ({"reference_class": worst} if worst else {}), entries.tables)


PROCEDURE = Procedure(
    slug="force-dkd-r-3-9",
    version=1,
    title=_("Force transducer, continuous calibration"),
    source="DKD-R 3-9",
    parameters=continuous.PARAMETERS,
    tables=continuous.TABLES,
    evaluate=evaluate,
    statements=statements,
    plots=plots,
    calculator=Calculator(fields=curves.USE_FIELDS, convert=convert),
    from_item=bench.from_item,
    from_standards=from_standards,
    plan_options=bench.PLAN_OPTIONS,
    lay_out=lambda setup: bench.lay_out(setup, continuous.series_of(setup.parameters)),
    expectations=lambda calibration: bench.expectations(calibration, continuous.series_of(calibration.parameters)),
    ambient_limits=bench.ambient_limits,
)
