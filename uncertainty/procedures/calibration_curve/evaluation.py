"""From the readings to the curve, its uncertainty across the range, and the values of given indications."""

from collections.abc import Iterator

import numpy as np

from uncertainty.gum.coverage import dof_or_none
from uncertainty.gum.rounding import round_result
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.calibration_curve import formulas
from uncertainty.procedures.calibration_curve.characteristic import Characteristic
from uncertainty.procedures.calibration_curve.inputs import MEASUREMENTS
from uncertainty.procedures.calibration_curve.references import reference_warnings
from uncertainty.procedures.calibration_curve.results import FitResults, Node, Range, Reading, Results, Step, Term
from uncertainty.text import Text, _

GRID_NODES = 41


def evaluate(calibration: Calibration) -> Outcome[Results]:
    curve = Characteristic.of(calibration)
    fit, invertible = curve.fit, curve.invertible
    grid = [_node(curve, float(x), invertible) for x in np.linspace(curve.low, curve.high, GRID_NODES)]
    measurements = [curve.measurement(row) for row in calibration.tables[MEASUREMENTS.name]]
    largest, span = max((node.U for node in grid if node.U is not None), default=None), curve.high - curve.low
    results = Results(
        coverage_probability=calibration.parameters.number("coverage_probability"),
        fit=FitResults(
            coefficients=fit.coefficients.tolist(),
            u=fit.u_coefficients.tolist(),
            covariance=fit.covariance.tolist(),
            correlation=fit.correlation.tolist(),
            residual_sd=fit.residual_sd,
            dof=fit.dof,
        ),
        terms=_terms(curve),
        invertible=invertible,
        range=Range(low=curve.low, high=curve.high, U=largest, U_of_span=largest / span if largest and span else None),
        points=[
            Reading(reference=x, indication=y, fitted=y - residual, residual=residual)
            for x, y, residual in zip(curve.x.tolist(), curve.y.tolist(), fit.residuals.tolist(), strict=True)
        ],
        steps=[_step(curve, x) for x in np.unique(curve.x).tolist()],
        across_range=grid,
        measurements=measurements,
    )
    warnings = [*reference_warnings(calibration.parameters, curve.standards), *_fit_warnings(curve)]
    warnings += [
        _(
            "At %(value)s the readings lie further from the curve than U, so the curve does not stand for them there.",
            value=f"{step.reference:.10g} {calibration.parameters.text('reference_unit')}".removesuffix(" 1"),
        )
        for step in results.misfits
    ]
    warnings += [
        _("Measurement %(row)s lies outside the calibrated range: its value is extrapolated.", row=row)
        for row, measurement in enumerate(measurements, 1)
        if not measurement.in_range
    ]
    return Outcome(results, warnings)


def _terms(curve: Characteristic) -> list[Term]:
    fit, first = curve.fit, int(curve.parameters.flag("through_zero"))
    reach = max(-curve.low, curve.high)
    allowed = float(fit.u(curve.x).min(initial=fit.residual_sd, where=curve.x != 0)) / 50
    return [
        Term(
            power=power,
            coefficient=float(fit.coefficients[power]),
            digits=formulas.printed_digits(term=fit.coefficients[power] * reach**power, allowed=allowed),
            u=float(fit.u_coefficients[power]),
            correlation=fit.correlation[power, first:].tolist(),
        )
        for power in range(first, len(fit.coefficients))
    ]


def _step(curve: Characteristic, x: float) -> Step:
    here = curve.x == x
    budget = curve.budget(x, of_indication=True)
    k = curve.coverage_factor(budget)
    return Step(
        reference=x,
        mean=float(curve.y[here].mean()),
        fitted=float(curve.fit.value(x)),
        deviation=float(curve.fit.residuals[here].mean()),
        sensitivity=float(curve.fit.slope(x)),
        u=budget.u,
        dof=dof_or_none(budget.dof),
        k=k,
        U=k * budget.u,
        budget=budget.lines(),
    )


def _node(curve: Characteristic, x: float, invertible: bool) -> Node:
    budget, slope = curve.budget(x, of_indication=True), abs(float(curve.fit.slope(x)))
    k = curve.coverage_factor(budget)
    return Node(
        reference=x,
        fitted=float(curve.fit.value(x)),
        u_fitted=float(curve.fit.u(x)),
        U_indication=k * budget.u,
        u=budget.u / slope if invertible else None,
        k=k,
        U=k * budget.u / slope if invertible else None,
    )


def _fit_warnings(curve: Characteristic) -> Iterator[Text]:
    fit, degree = curve.fit, curve.parameters.integer("degree")
    resolution = curve.parameters.number("resolution", 0.0)
    from_others = formulas.expected_from_others(fit=fit, x=curve.x, y=curve.y, resolution=resolution)
    for index, (expected, tolerance) in from_others.items():
        if abs(curve.y[index] - expected) > tolerance:
            yield _(
                "Point %(row)s lies far from the curve through the others, which gives %(expected)s. Check it.",
                row=index + 1,
                expected=format(round_result(expected, tolerance)[0], "f"),
            )
    if not curve.invertible:
        yield _("The curve turns within the calibrated range, so an indication may stand for more than one value.")
    significant = formulas.is_significant(coefficient=fit.coefficients[-1], u=fit.u_coefficients[-1], dof=fit.dof)
    if degree > 1 and not significant:
        yield _("The coefficient of degree %(degree)s does not differ significantly from zero.", degree=degree)
    if not resolution and fit.residual_sd < 1e-12 * np.ptp(curve.y):
        yield _("The readings show no scatter. Give the resolution, so that the uncertainty includes their rounding.")
