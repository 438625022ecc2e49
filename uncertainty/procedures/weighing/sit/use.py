"""The balance in use, sections 9 and 11."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander

from uncertainty.errors import PARAMETERS
from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, Field, with_defaults
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import Conversion, Results
from uncertainty.procedures.weighing.indication import APPLY_CORRECTION, INDICATION, range_note, range_of
from uncertainty.procedures.weighing.sit.declaration import USE_TEMPERATURE_DIFFERENCE
from uncertainty.text import _

MAGNETIC_SHARE = 1e-5  # eq. 22

Point = Mapping[str, Any]

FIELDS = (
    INDICATION,
    APPLY_CORRECTION,
    replace(USE_TEMPERATURE_DIFFERENCE, help=None, section=None),
    Field("magnetic_load", _("The load may interact magnetically with the balance"), "boolean", default="false"),
    Field(
        "other_uncertainty",
        _("Standard uncertainty from surroundings and operator"),
        symbol="u(δm_{o})",
        unit="{unit}",
        difference=True,
        at_least=0,
        default="0",
    ),
)


def influences(
    *, mass: float, u_E: float, coefficient: float, difference: float, magnetic: bool, other: float = 0.0
) -> list[Component]:
    """Eq. 20 to 22."""
    components = [
        Component(quantity=_("Eccentricity"), symbol="δm_{e}", u=u_E, distribution="rectangular"),
        Component(
            quantity=_("Temperature"),
            symbol="δm_{t}",
            u=coefficient * abs(mass) * difference / math.sqrt(3),
            distribution="rectangular",
        ),
        Component(quantity=_("Magnetic interaction"), symbol="δm_{m}", u=MAGNETIC_SHARE * abs(mass) * magnetic),
        Component(quantity=_("Surroundings and operator"), symbol="δm_{o}", u=other),
    ]
    return [component for component in components if component.u]


def _dof(point: Point, name: str = "dof") -> float:
    return math.inf if point[name] is None else float(point[name])


def reading_term(point: Point, sensitivity: float = 1.0) -> Component:
    """Eq. 18."""
    return Component(quantity=_("Reading"), symbol="L", u=point["u_B"], dof=point["dof_B"], sensitivity=sensitivity)


def correction_term(point: Point, u: float | None = None) -> Component:
    """Eq. 19."""
    return Component(quantity=_("Correction"), symbol="ΔM", u=point["u"] if u is None else u, dof=_dof(point))


def _omitted_term(correction: float) -> Component:
    u = abs(correction) / math.sqrt(3)
    return Component(quantity=_("Correction not applied"), symbol="ΔM", u=u, distribution="rectangular")


def uncorrected_terms(points: Sequence[Point]) -> list[Component]:
    """Eq. 18 and 19bis, each at its worst over a range."""
    return [
        reading_term(max(points, key=lambda point: point["u_B"])),
        correction_term(max(points, key=lambda point: point["u"])),
        _omitted_term(max(abs(point["correction"]) for point in points)),
    ]


def in_use(components: Sequence[Component], *, student_t: bool, unit: str) -> dict[str, Any]:
    """Eq. 17 and 23, expanded as in section 8.4."""
    budget = combine([replace(component, unit=unit) for component in components])
    k = coverage_factor(budget.dof) if student_t else 2.0
    return {"u": budget.u, "dof": dof_or_none(budget.dof), "k": k, "U": k * budget.u, "budget": budget.lines()}


def points_of(results: Results, part: Mapping[str, Any]) -> list[Point]:
    return [point for point in results["points"] if point["range"] == part["number"]]


def polynomial_at(polynomial: Mapping[str, Any], reading: float) -> tuple[float, float, float]:
    """The correction, its slope and the root of a ψ_α a^T, from the stored coefficients (eq. 37 and 39)."""
    powers = polyvander(reading, polynomial["degree"])[0]
    variance = powers @ np.array(polynomial["covariance"]) @ powers
    coefficients = polynomial["coefficients"]
    slope = polyval(reading, polyder(coefficients))
    return float(polyval(reading, coefficients)), float(slope), math.sqrt(max(0.0, variance))


def _from_polynomial(
    polynomial: Mapping[str, Any], point: Point, reading: float, *, corrected: bool
) -> tuple[float, list[Component]]:
    """Eq. 41 and 43; uncorrected as in note 3 of appendix 3."""
    correction, slope, u = polynomial_at(polynomial, reading)
    if corrected:
        return correction, [reading_term(point, 1 + slope), correction_term(point, u)]
    return 0.0, [reading_term(point), correction_term(point, u), _omitted_term(correction)]


def _from_table(points: Sequence[Point], reading: float) -> tuple[float, list[Component]]:
    """Eq. 10, interpolated linearly, with the larger uncertainty of the two neighbouring loads."""
    loads = [point["load"] for point in points]
    above = next((point for point in points if point["load"] >= reading), points[-1])
    below = next((point for point in reversed(points) if point["load"] <= reading), points[0])
    correction = float(np.interp(reading, loads, [point["correction"] for point in points]))
    return correction, [reading_term(above), correction_term(max(below, above, key=lambda point: point["u"]))]


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    use = Row(PARAMETERS, None, with_defaults(FIELDS, cells))
    reading, corrected, unit = use.number("indication"), use.flag("corrected"), calibration.parameters.text("unit")
    part = range_of(results["ranges"], reading)
    points = points_of(results, part)
    if part["polynomial"]:
        correction, terms = _from_polynomial(part["polynomial"], points[-1], reading, corrected=corrected)
    elif corrected:
        correction, terms = _from_table(results["points"], reading)
    else:
        correction, terms = 0.0, uncorrected_terms(points)
    terms += influences(
        mass=reading,
        u_E=results["eccentricity"]["u"] if results["eccentricity"] else 0.0,
        coefficient=part["temperature_coefficient"],
        difference=use.number("use_temperature_difference"),
        magnetic=use.flag("magnetic_load"),
        other=use.number("other_uncertainty"),
    )
    estimate = in_use(terms, student_t=part["student_t"], unit=unit)
    note = range_note(results["points"], reading)
    return Conversion(
        value=reading + correction,
        U=estimate["U"],
        k=estimate["k"],
        unit=unit,
        in_range=note is None,
        note=note,
        budget=estimate["budget"],
    )


CALCULATOR = Calculator(fields=FIELDS, convert=convert)
