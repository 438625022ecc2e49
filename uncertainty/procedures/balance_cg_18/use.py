"""The uncertainty of a weighing in use (sections 7.4 and 7.5), and the minimum weight (appendix G)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import fmean

import msgspec

from uncertainty.gum.budget import Component, combine
from uncertainty.procedures.balance_cg_18 import formulas
from uncertainty.procedures.balance_cg_18.results import CalibratedRange, ErrorPoint, InUse, RangeInUse, Results
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing.calculator import range_of
from uncertainty.text import _


def error_line(parameters: Row, points: Sequence[ErrorPoint]) -> formulas.ErrorLine:
    correlated = parameters.text("error_fit") == "correlated"
    return formulas.error_line(
        indications=[point.indication for point in points],
        errors=[point.error for point in points],
        u=[math.hypot(point.u, parameters.number("model_uncertainty")) for point in points],
        u_shared=[point.u_reference or 0.0 for point in points] if correlated else None,
    )


def _by_load(points: Sequence[ErrorPoint]) -> dict[float, list[ErrorPoint]]:
    """Ascending."""
    groups: dict[float, list[ErrorPoint]] = {}
    for point in sorted(points, key=lambda point: point.load):
        groups.setdefault(point.load, []).append(point)
    return groups


def _error_curve(points: Sequence[ErrorPoint]) -> list[tuple[float, float]]:
    """The indication and the error at each load. A load that was read more than once is averaged."""
    groups = _by_load(points).values()
    return [(fmean(point.indication for point in group), fmean(point.error for point in group)) for group in groups]


def time_term(parameters: Row, points: Sequence[ErrorPoint]) -> Component | None:
    """Creep or hysteresis, as a share of the reading."""
    match parameters.text("time_in_use"):
        case "zero-return" if parameters.has("zero_return"):
            change, capacity = parameters.number("zero_return"), parameters.number("capacity")
            u = formulas.relative_to_capacity(change=change, capacity=capacity)
            return Component(quantity=_("Creep"), symbol="δR_{time}", u=u, distribution="rectangular")
        case "zero-return":
            raise parameters.refusal("time_in_use", _("This needs the indication after unloading (zero_return)."))
        case "hysteresis":
            groups = _by_load(points).items()
            repeated = {load: [point.error for point in group] for load, group in groups if load and len(group) > 1}
            if not repeated:
                cause = _("Hysteresis needs a load that is read twice, rising and falling, in each range.")
                raise parameters.refusal("time_in_use", cause)
            u = formulas.relative_hysteresis_uncertainty(errors_by_load=repeated)
            return Component(quantity=_("Hysteresis"), symbol="δR_{time}", u=u, distribution="rectangular")
    return None


def _constant_terms(results: Results, part: CalibratedRange) -> list[Component]:
    """The terms that do not depend on the reading. Their squares add up to α²."""
    at_zero = formulas.rounding_uncertainty(resolution=(part if results.by_hand else results.ranges[0]).resolution)
    under_load = formulas.rounding_uncertainty(resolution=part.resolution)
    cmc = Component(quantity=_("Approximated error, constant part of the CMC"), symbol="E_{0}", u=part.cmc_alpha)
    return [
        Component(quantity=_("Rounding at zero"), symbol="δR_{dig0}", u=at_zero, distribution="rectangular"),
        Component(quantity=_("Rounding under load"), symbol="δR_{digL}", u=under_load, distribution="rectangular"),
        Component(quantity=_("Repeatability"), symbol="δR_{rep}", u=part.s),
        *([cmc] if cmc.u else []),
    ]


def _relative_terms(parameters: Row, results: Results, part: CalibratedRange) -> Iterator[Component]:
    """The terms that grow with the reading, as shares of it. Their squares add up to β²."""
    points, temperature_range = results.points_of(part), parameters.number("use_temperature_range")
    u_slope = max(error_line(parameters, points).u_slope, part.cmc_beta)
    yield Component(quantity=_("Approximated error"), symbol="E_{appr}", u=u_slope)
    temperature = formulas.relative_temperature_uncertainty(
        coefficient=part.temperature_coefficient, temperature_range=temperature_range
    )
    yield Component(quantity=_("Temperature"), symbol="δR_{temp}", u=temperature, distribution="rectangular")
    buoyancy = formulas.relative_buoyancy(temperature_range=temperature_range)
    yield Component(quantity=_("Air buoyancy"), symbol="δR_{buoy}", u=buoyancy, distribution="rectangular")
    tare = formulas.relative_tare_uncertainty(curve=_error_curve(points))
    yield Component(quantity=_("Tare"), symbol="δR_{tare}", u=tare, distribution="rectangular")
    off_centre = results.eccentricity.relative if results.eccentricity else 0.0
    eccentricity = formulas.relative_eccentricity_uncertainty(relative_difference=off_centre)
    yield Component(quantity=_("Eccentricity"), symbol="δR_{ecc}", u=eccentricity, distribution="rectangular")
    if change := parameters.number("adjustment_drift", 0.0):
        drift = formulas.relative_to_capacity(change=change, capacity=parameters.number("capacity"))
        yield Component(quantity=_("Drift of the adjustment"), symbol="δR_{adj}", u=drift, distribution="rectangular")
    yield from filter(None, [time_term(parameters, points)])


def terms_at(parameters: Row, results: Results, part: CalibratedRange, reading: float) -> list[Component]:
    """The budget of one corrected reading."""
    growing = [replace(term, u=term.u * abs(reading)) for term in _relative_terms(parameters, results, part)]
    return [*_constant_terms(results, part), *growing]


def range_in_use(parameters: Row, results: Results, part: CalibratedRange) -> RangeInUse:
    alpha = combine(_constant_terms(results, part)).u
    beta = combine([*_relative_terms(parameters, results, part)]).u
    offset, U_slope = formulas.uncertainty_line(alpha=alpha, beta=beta, lower=part.lower, capacity=part.capacity)
    slope = error_line(parameters, results.points_of(part)).slope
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


def _next_reading(ranges: Sequence[CalibratedRange], weight: float) -> float:
    """The first step of the display at or above a weight, since a lower limit must not be rounded down."""
    step = Decimal(str(range_of(ranges, weight).resolution))
    return float(math.ceil(Decimal(str(weight)) / step) * step)


def _as_one_balance(parameters: Row, results: Results, parts: Sequence[CalibratedRange]) -> InUse:
    ranges = [range_in_use(parameters, results, part) for part in parts]
    line = error_line(parameters, results.points_of(parts[0]))
    accuracy, safety_factor = parameters.optional("required_accuracy"), parameters.number("safety_factor")
    least = minimum_weight(ranges, accuracy=accuracy, safety_factor=safety_factor) if accuracy else None
    return InUse(
        error_slope=line.slope,
        u_error_slope=line.u_slope,
        chi_square=line.chi_square,
        chi_square_dof=line.dof,
        alpha=ranges[0].alpha,
        beta=ranges[0].beta,
        global_U_offset=ranges[0].global_U_offset,
        global_U_slope=ranges[0].global_U_slope,
        ranges=ranges,
        minimum_weight=least,
        minimum_reading=_next_reading(parts, least) if least else None,
    )


def in_use(parameters: Row, results: Results) -> InUse | None:
    if not parameters.has("use_temperature_range"):
        return None
    if not results.by_hand:
        return _as_one_balance(parameters, results, results.ranges)
    balances = [_as_one_balance(parameters, results, [part]) for part in results.ranges]
    ranges = [
        msgspec.structs.replace(
            one.ranges[0],
            error_slope=one.error_slope,
            u_error_slope=one.u_error_slope,
            chi_square=one.chi_square,
            chi_square_dof=one.chi_square_dof,
            minimum_weight=one.minimum_weight,
            minimum_reading=one.minimum_reading,
        )
        for one in balances
    ]
    return msgspec.structs.replace(balances[0], ranges=ranges)
