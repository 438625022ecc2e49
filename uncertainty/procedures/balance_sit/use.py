"""The balance in use: the corrected reading and its budget, by section 9 for the table and 11 for the polynomial."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import dof_or_none
from uncertainty.procedures.balance_sit import formulas
from uncertainty.procedures.balance_sit.results import CorrectionPoint, Eccentricity, Polynomial, UncertaintyInUse
from uncertainty.procedures.base.calibration import Row
from uncertainty.text import _


@dataclass(frozen=True, kw_only=True)
class Influences:
    """What acts on a weighing besides the reading and its correction."""

    u_eccentricity: float
    temperature_coefficient: float
    temperature_difference: float  # between use and calibration
    magnetic: bool
    u_other: float = 0.0  # from surroundings and operator

    def terms(self, mass: float) -> list[Component]:
        """The last four terms of eq. 17, without those that are zero."""
        u_temperature = formulas.use_temperature_uncertainty(
            coefficient=self.temperature_coefficient, mass=mass, difference=self.temperature_difference
        )
        u_magnetic = formulas.magnetic_uncertainty(mass=mass) if self.magnetic else 0.0
        components = [
            Component(quantity=_("Eccentricity"), symbol="δm_{e}", u=self.u_eccentricity, distribution="rectangular"),
            Component(quantity=_("Temperature"), symbol="δm_{t}", u=u_temperature, distribution="rectangular"),
            Component(quantity=_("Magnetic interaction"), symbol="δm_{m}", u=u_magnetic),
            Component(quantity=_("Surroundings and operator"), symbol="δm_{o}", u=self.u_other),
        ]
        return [component for component in components if component.u]


def stated_influences(parameters: Row, eccentricity: Eccentricity | None, temperature_coefficient: float) -> Influences:
    """Those that the notes on use allow for."""
    return Influences(
        u_eccentricity=eccentricity.u if eccentricity else 0.0,
        temperature_coefficient=temperature_coefficient,
        temperature_difference=parameters.number("use_temperature_difference"),
        magnetic=parameters.text("magnetic_test") == "positive",
    )


def reading_term(*, u_B: float, dof: float, sensitivity: float = 1.0) -> Component:
    """Eq. 18."""
    return Component(quantity=_("Reading"), symbol="L", u=u_B, dof=dof, sensitivity=sensitivity)


def correction_term(*, u: float, dof: float | None) -> Component:
    """Eq. 19."""
    return Component(quantity=_("Correction"), symbol="ΔM", u=u, dof=math.inf if dof is None else dof)


def _omitted_correction_term(correction: float) -> Component:
    u = formulas.omitted_correction_uncertainty(correction=correction)
    return Component(quantity=_("Correction not applied"), symbol="ΔM", u=u, distribution="rectangular")


def uncorrected_terms(points: Sequence[CorrectionPoint]) -> list[Component]:
    """Eq. 18 and 19bis, each term at its largest among these points. A fit must not hide a measured correction."""
    corrections = [point.correction for point in points]
    corrections += [point.measured_correction for point in points if point.misfits]
    least_repeatable = max(points, key=lambda point: point.u_B)
    least_certain = max(points, key=lambda point: point.u)
    return [
        reading_term(u_B=least_repeatable.u_B, dof=least_repeatable.dof_B),
        correction_term(u=least_certain.u, dof=least_certain.dof),
        _omitted_correction_term(max(map(abs, corrections))),
    ]


def _neighbours(points: Sequence[CorrectionPoint], reading: float) -> tuple[CorrectionPoint, CorrectionPoint]:
    """The loads at or below a reading, and at or above it."""
    below = next((point for point in reversed(points) if point.load <= reading), points[0])
    return below, next((point for point in points if point.load >= reading), points[-1])


def correction_from_table(points: Sequence[CorrectionPoint], reading: float) -> tuple[float, list[Component]]:
    """Eq. 10 and the first two terms of eq. 17. The correction takes the larger u of the two neighbouring loads."""
    below, above = _neighbours(points, reading)
    worse = max(below, above, key=lambda point: point.u)
    correction = formulas.interpolated_correction(
        reading=reading, loads=[point.load for point in points], corrections=[point.correction for point in points]
    )
    return correction, [reading_term(u_B=above.u_B, dof=above.dof_B), correction_term(u=worse.u, dof=worse.dof)]


def polynomial_at(polynomial: Polynomial, reading: float) -> tuple[float, float]:
    """The correction, and the standard uncertainty that it has from the coefficients."""
    correction = formulas.polynomial_correction(reading=reading, coefficients=polynomial.coefficients)
    return correction, math.sqrt(formulas.polynomial_variance(reading=reading, covariance=polynomial.covariance))


def correction_from_polynomial(
    polynomial: Polynomial, points: Sequence[CorrectionPoint], reading: float, *, corrected: bool
) -> tuple[float, list[Component]]:
    """Eq. 41 and 43, or note 3 of appendix 3 without the correction.

    `points` are those of the polynomial's range, which all have the same u_B and degrees of freedom.
    """
    point, (correction, u) = points[-1], polynomial_at(polynomial, reading)
    if polynomial.raised:
        u = max(u, *(neighbour.u for neighbour in _neighbours(points, reading)))
    slope = formulas.polynomial_slope(reading=reading, coefficients=polynomial.coefficients) if corrected else 0.0
    terms = [reading_term(u_B=point.u_B, dof=point.dof_B, sensitivity=1 + slope), correction_term(u=u, dof=point.dof)]
    return (correction, terms) if corrected else (0.0, [*terms, _omitted_correction_term(correction)])


def uncertainty_in_use(terms: Sequence[Component], *, student_t: bool, unit: str) -> UncertaintyInUse:
    """Eq. 17 and 23, expanded as in section 8.4."""
    budget = combine([replace(term, unit=unit) for term in terms])
    k = formulas.expansion_factor(dof=budget.dof, student_t=student_t)
    return UncertaintyInUse(u=budget.u, dof=dof_or_none(budget.dof), k=k, U=k * budget.u, budget=budget.lines())
