"""The uncertainty of a weighing in use (sections 7.4 and 7.5), and the minimum weight (appendix G)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import fmean

from uncertainty.gum.budget import Component, combine
from uncertainty.procedures.balance_cg_18 import formulas
from uncertainty.procedures.balance_cg_18.results import CalibratedRange, ErrorPoint, InUse, RangeInUse, Results
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing.calculator import range_of
from uncertainty.text import _


def error_slope(points: Sequence[ErrorPoint]) -> tuple[float, float]:
    """a and u(a)."""
    return formulas.error_slope(
        indications=[point.indication for point in points],
        errors=[point.error for point in points],
        u=[point.u for point in points],
    )


def _error_curve(points: Sequence[ErrorPoint]) -> list[tuple[float, float]]:
    """The indication and the error at each load, ascending. A load that was read more than once is averaged."""
    loads = sorted({point.load for point in points})
    groups = ([point for point in points if point.load == load] for load in loads)
    return [(fmean(point.indication for point in group), fmean(point.error for point in group)) for group in groups]


def _constant_terms(results: Results, part: CalibratedRange) -> list[Component]:
    """The terms that do not depend on the reading. Their squares add up to α²."""
    at_zero = formulas.rounding_uncertainty(resolution=results.ranges[0].resolution)
    under_load = formulas.rounding_uncertainty(resolution=part.resolution)
    cmc = Component(quantity=_("Approximated error, constant part of the CMC"), symbol="E_{0}", u=part.cmc_alpha)
    return [
        Component(quantity=_("Rounding at zero"), symbol="δR_{dig0}", u=at_zero, distribution="rectangular"),
        Component(quantity=_("Rounding under load"), symbol="δR_{digL}", u=under_load, distribution="rectangular"),
        Component(quantity=_("Repeatability"), symbol="δR_{rep}", u=part.s),
        *([cmc] if cmc.u else []),
    ]


def _relative_terms(results: Results, part: CalibratedRange, temperature_range: float) -> list[Component]:
    """The terms that grow with the reading, as shares of it. Their squares add up to β²."""
    _slope, u_slope = error_slope(results.points)
    temperature = formulas.relative_temperature_uncertainty(
        coefficient=part.temperature_coefficient, temperature_range=temperature_range
    )
    buoyancy = formulas.relative_buoyancy(temperature_range=temperature_range)
    tare = formulas.relative_tare_uncertainty(curve=_error_curve(results.points))
    off_centre = results.eccentricity.relative if results.eccentricity else 0.0
    eccentricity = formulas.relative_eccentricity_uncertainty(relative_difference=off_centre)
    return [
        Component(quantity=_("Approximated error"), symbol="E_{appr}", u=max(u_slope, part.cmc_beta)),
        Component(quantity=_("Temperature"), symbol="δR_{temp}", u=temperature, distribution="rectangular"),
        Component(quantity=_("Air buoyancy"), symbol="δR_{buoy}", u=buoyancy, distribution="rectangular"),
        Component(quantity=_("Tare"), symbol="δR_{tare}", u=tare, distribution="rectangular"),
        Component(quantity=_("Eccentricity"), symbol="δR_{ecc}", u=eccentricity, distribution="rectangular"),
    ]


def terms_at(results: Results, part: CalibratedRange, temperature_range: float, reading: float) -> list[Component]:
    """The budget of one corrected reading."""
    growing = [replace(term, u=term.u * abs(reading)) for term in _relative_terms(results, part, temperature_range)]
    return [*_constant_terms(results, part), *growing]


def range_in_use(results: Results, part: CalibratedRange, temperature_range: float) -> RangeInUse:
    alpha = combine(_constant_terms(results, part)).u
    beta = combine(_relative_terms(results, part, temperature_range)).u
    offset, U_slope = formulas.uncertainty_line(alpha=alpha, beta=beta, lower=part.lower, capacity=part.capacity)
    slope, _u_slope = error_slope(results.points)
    return RangeInUse(
        lower=part.lower,
        capacity=part.capacity,
        alpha=alpha,
        beta=beta,
        U_slope=U_slope,
        global_U_offset=offset,
        global_U_slope=formulas.global_slope(U_slope=U_slope, error_slope=slope),
    )


def minimum_weight(ranges: Sequence[RangeInUse], *, accuracy: float, safety_factor: float) -> float | None:
    """The smallest reading above which the accuracy is met all the way to the capacity; None if there is none."""
    least = None
    for part in reversed(ranges):
        weight = formulas.minimum_weight(
            offset=part.global_U_offset, slope=part.global_U_slope, accuracy=accuracy, safety_factor=safety_factor
        )
        if weight > part.capacity:
            break
        least = max(weight, part.lower)
        if weight > part.lower:
            break
    return least


def _next_reading(results: Results, weight: float) -> float:
    """The first step of the display at or above a weight, since a lower limit must not be rounded down."""
    step = Decimal(str(range_of(results.ranges, weight).resolution))
    return float(math.ceil(Decimal(str(weight)) / step) * step)


def in_use(parameters: Row, results: Results) -> InUse | None:
    if not parameters.has("use_temperature_range"):
        return None
    ranges = [range_in_use(results, part, parameters.number("use_temperature_range")) for part in results.ranges]
    slope, u_slope = error_slope(results.points)
    accuracy, safety_factor = parameters.optional("required_accuracy"), parameters.number("safety_factor")
    least = minimum_weight(ranges, accuracy=accuracy, safety_factor=safety_factor) if accuracy else None
    return InUse(
        error_slope=slope,
        u_error_slope=u_slope,
        alpha=ranges[0].alpha,
        beta=ranges[0].beta,
        global_U_offset=ranges[0].global_U_offset,
        global_U_slope=ranges[0].global_U_slope,
        ranges=ranges,
        minimum_weight=least,
        minimum_reading=_next_reading(results, least) if least else None,
    )
