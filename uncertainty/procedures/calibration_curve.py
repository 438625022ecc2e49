"""The characteristic curve of a sensor by least squares, and measurements made by inverting it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uncertainty.gum.coverage import coverage_factor
from uncertainty.gum.rounding import round_result
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.procedure import Calculator, Outcome, Procedure
from uncertainty.procedures.curve import bench, presentation
from uncertainty.procedures.curve.characteristic import Characteristic, expected_from_others
from uncertainty.procedures.curve.declaration import INDICATION, MEASUREMENTS, PARAMETERS, PLAN_OPTIONS, POINTS
from uncertainty.procedures.curve.references import reference_warnings
from uncertainty.text import Text, _

GRID_NODES = 41


def evaluate(calibration: Calibration) -> Outcome:
    curve = Characteristic.of(calibration)
    fit, invertible = curve.fit, curve.invertible
    grid = [_node(curve, float(x), invertible) for x in np.linspace(curve.low, curve.high, GRID_NODES)]
    measurements = [curve.measurement(row) for row in calibration.tables[MEASUREMENTS.name]]
    largest = max(node["U"] for node in grid) if invertible else None
    results = {
        "coverage_probability": calibration.parameters.number("coverage_probability"),
        "fit": {
            "coefficients": fit.coefficients.tolist(),
            "u": fit.u_coefficients.tolist(),
            "covariance": fit.covariance.tolist(),
            "correlation": fit.correlation.tolist(),
            "residual_sd": fit.residual_sd,
            "dof": fit.dof,
        },
        "terms": _terms(curve),
        "invertible": invertible,
        "range": {
            "low": curve.low,
            "high": curve.high,
            "U": largest,
            "U_of_span": largest / (curve.high - curve.low) if largest and curve.high > curve.low else None,
        },
        "points": [
            {"reference": x, "indication": y, "fitted": y - residual, "residual": residual}
            for x, y, residual in zip(curve.x.tolist(), curve.y.tolist(), fit.residuals.tolist(), strict=True)
        ],
        "steps": [_step(curve, x) for x in np.unique(curve.x).tolist()],
        "across_range": grid,
        "measurements": measurements,
    }
    warnings = [*reference_warnings(calibration.parameters, curve.standards), *_fit_warnings(curve)]
    warnings += [
        _("Measurement %(row)s lies outside the calibrated range: its value is extrapolated.", row=row)
        for row, measurement in enumerate(measurements, 1)
        if not measurement["in_range"]
    ]
    return Outcome(results, warnings)


def _terms(curve: Characteristic) -> list[dict[str, Any]]:
    """The fitted coefficients, each with the digits that it needs in print.

    Correlated coefficients cancel, so one rounded to its own uncertainty would move the curve by far more than that.
    """
    fit, first = curve.fit, int(curve.parameters.flag("through_zero"))
    reach = max(-curve.low, curve.high)
    allowed = float(fit.u(curve.x).min(initial=fit.residual_sd, where=curve.x != 0)) / 50
    terms = []
    for power in range(first, len(fit.coefficients)):
        coefficient = float(fit.coefficients[power])
        needed = np.log10(abs(coefficient) * reach**power / allowed) + 1 if allowed and coefficient else 15
        terms.append(
            {
                "power": power,
                "coefficient": coefficient,
                "digits": int(np.clip(np.ceil(needed), 3, 15)),
                "u": float(fit.u_coefficients[power]),
                "correlation": fit.correlation[power, first:].tolist(),
            }
        )
    return terms


def _step(curve: Characteristic, x: float) -> dict[str, Any]:
    """One reference value with all its readings. Its uncertainties are in the unit of the indication."""
    here = curve.x == x
    budget = curve.budget(x, of_indication=True)
    return {
        "reference": x,
        "mean": float(curve.y[here].mean()),
        "fitted": float(curve.fit.value(x)),
        "deviation": float(curve.fit.residuals[here].mean()),
        "sensitivity": float(curve.fit.slope(x)),
        **curve.expanded(budget),
        "budget": budget.lines(),
    }


def _node(curve: Characteristic, x: float, invertible: bool) -> dict[str, Any]:
    signal, slope = curve.expanded(curve.budget(x, of_indication=True)), abs(float(curve.fit.slope(x)))
    return {
        "reference": x,
        "fitted": float(curve.fit.value(x)),
        "u_fitted": float(curve.fit.u(x)),
        "U_indication": signal["U"],
        "u": signal["u"] / slope if invertible else None,
        "k": signal["k"],
        "U": signal["U"] / slope if invertible else None,
    }


def _fit_warnings(curve: Characteristic) -> Iterator[Text]:
    fit, degree = curve.fit, curve.parameters.integer("degree")
    resolution = curve.parameters.number("resolution", 0.0)
    for index, (expected, tolerance) in expected_from_others(fit, curve.x, curve.y, resolution).items():
        if abs(curve.y[index] - expected) > tolerance:
            yield _(
                "Point %(row)s lies far from the curve through the others, which gives %(expected)s. Check it.",
                row=index + 1,
                expected=format(round_result(expected, tolerance)[0], "f"),
            )
    if not curve.invertible:
        yield _("The curve turns within the calibrated range, so an indication may stand for more than one value.")
    if degree > 1 and abs(fit.coefficients[-1]) < coverage_factor(fit.dof, 0.95) * fit.u_coefficients[-1]:
        yield _("The coefficient of degree %(degree)s does not differ significantly from zero.", degree=degree)
    if not resolution and fit.residual_sd < 1e-12 * np.ptp(curve.y):
        yield _("The readings show no scatter. Give the resolution, so that the uncertainty includes their rounding.")


PROCEDURE = Procedure(
    slug="calibration-curve",
    version=1,
    title=_("Calibration curve of a sensor"),
    source="JCGM 100:2008, H.3",
    parameters=PARAMETERS,
    tables=(AMBIENT, POINTS, MEASUREMENTS),
    evaluate=evaluate,
    statements=presentation.statements,
    plots=presentation.plots,
    calculator=Calculator(fields=(INDICATION,), convert=presentation.convert),
    from_item=bench.from_item,
    from_standards=bench.from_standards,
    plan_options=PLAN_OPTIONS,
    lay_out=bench.lay_out,
    expectations=bench.expectations,
)
