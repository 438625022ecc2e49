"""The fitted characteristic y = f(x), its inverse and the uncertainty of a measurement made with it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import polynomial

from uncertainty.errors import InputError, refusal
from uncertainty.gum.budget import Budget, Component
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.calibration_curve import formulas
from uncertainty.procedures.calibration_curve.references import Standards, reference_values, uses_masses
from uncertainty.procedures.calibration_curve.results import Measurement
from uncertainty.text import _


def fit_points(parameters: Row, x: Array, y: Array) -> Fit:
    return fit_polynomial(x, y, parameters.integer("degree"), through_zero=parameters.flag("through_zero"))


@dataclass(frozen=True, eq=False)
class Characteristic:
    parameters: Row
    x: Array
    y: Array
    fit: Fit
    standards: Standards

    @classmethod
    def of(cls, calibration: Calibration) -> Self:
        parameters, points = calibration.parameters, calibration.tables["points"]
        x, y = reference_values(parameters, points), points.numbers("indication")
        try:
            fit = fit_points(parameters, x, y)
        except InputError as error:
            raise points.refusal(error.problems[0].cause, "mass" if uses_masses(parameters) else "reference") from None
        if not fit.dof:
            raise points.refusal(_("The curve passes through every point, so its scatter is unknown. Add a point."))
        if not np.ptp(y) and np.ptp(x):
            raise points.refusal(_("The indication is the same at every point."), "indication")
        return cls(parameters, x, y, fit, Standards.of(parameters))

    @property
    def low(self) -> float:
        return float(self.x.min())

    @property
    def high(self) -> float:
        return float(self.x.max())

    @property
    def turning_points(self) -> list[float]:
        roots = polynomial.polyroots(polynomial.polyder(self.fit.coefficients))
        return [float(root.real) for root in roots if not root.imag]

    def turns_between(self, one: float, other: float) -> bool:
        return any(min(one, other) <= turn <= max(one, other) for turn in self.turning_points)

    @property
    def invertible(self) -> bool:
        return not self.turns_between(self.low, self.high) and bool(self.fit.slope(self.high))

    def budget(self, x: float, *, of_indication: bool = False) -> Budget:
        """The budget of a value x read off the curve; or the same seen from the side of the indication."""
        fit, unit = self.fit, self.parameters.text("indication_unit")
        slope = float(fit.slope(x))
        per_indication = 1.0 if of_indication else 1 / slope
        curve = Component(
            quantity=_("Coefficients, with their correlation"),
            symbol="f(x)",
            estimate=float(fit.value(x)),
            unit=unit,
            u=float(fit.u(x)),
            sensitivity=1.0 if of_indication else -per_indication,
            dof=fit.dof,
        )
        reading = self._reading(per_indication)
        components = [reading, curve, *self.standards.components(x, slope if of_indication else 1.0)]
        u = math.hypot(*(component.contribution for component in components))
        from_residuals = [part.contribution for part in (reading, curve) if part.dof == fit.dof]
        return Budget(components, u, formulas.degrees_of_freedom(u=u, from_residuals=from_residuals, fit_dof=fit.dof))

    def _reading(self, sensitivity: float) -> Component:
        rounding = formulas.rounding_uncertainty(resolution=self.parameters.number("resolution", 0.0))
        unit = self.parameters.text("indication_unit")
        if rounding > self.fit.residual_sd:
            return Component(
                quantity=_("Resolution"),
                symbol="δ_{r}",
                unit=unit,
                distribution="rectangular",
                u=rounding,
                sensitivity=sensitivity,
            )
        return Component(
            quantity=_("Scatter about the curve"),
            symbol="v",
            unit=unit,
            u=self.fit.residual_sd,
            sensitivity=sensitivity,
            dof=self.fit.dof,
        )

    def coverage_factor(self, budget: Budget) -> float:
        return coverage_factor(budget.dof, self.parameters.number("coverage_probability"))

    def value_of(self, indication: float) -> float:
        """The inverse, followed beyond the calibrated range only as far as the curve does not turn."""
        roots = self.fit.solve(indication)
        reached = [x for x in roots if self.low <= x <= self.high] or [
            x for x in roots if not self.turns_between(x, self.low if x < self.low else self.high)
        ]
        if not reached:
            raise refusal(_("The curve does not reach this indication."))
        if len(reached) > 1:
            raise refusal(_("The curve has this indication at more than one value."))
        return reached[0]

    def covers(self, indication: float) -> bool:
        """Within the ends of the curve, or of the readings that it was fitted to."""
        known = np.concatenate([self.y, self.fit.value(self.x)])
        slack = 1e-12 * float(np.ptp(known))
        return bool(known.min() - slack <= indication <= known.max() + slack)

    def measurement(self, row: Row) -> Measurement:
        indication = row.number("indication")
        try:
            value = self.value_of(indication)
        except InputError as error:
            raise row.refusal("indication", error.problems[0].cause) from None
        budget = self.budget(value)
        k = self.coverage_factor(budget)
        return Measurement(
            indication=indication,
            value=value,
            u=budget.u,
            dof=dof_or_none(budget.dof),
            k=k,
            U=k * budget.u,
            in_range=self.covers(indication),
            budget=budget.lines(),
        )
