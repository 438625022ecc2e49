"""The uncertainty of a weighing in use (sections 7.4 and 7.5), and the minimum weight (appendix G)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from statistics import fmean
from typing import Any

from uncertainty.errors import PARAMETERS, refusal
from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import fit_polynomial
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Cells, with_defaults
from uncertainty.procedures.base.procedure import Calculator
from uncertainty.procedures.base.statement import Conversion, Results
from uncertainty.procedures.weighing.cg18.declaration import USE_TEMPERATURE_RANGE
from uncertainty.procedures.weighing.cg18.reference import air_buoyancy
from uncertainty.procedures.weighing.indication import APPLY_CORRECTION, INDICATION, range_note, range_of
from uncertainty.text import _

K = 2.0

Stored = Mapping[str, Any]


def error_slope(points: Sequence[Stored]) -> tuple[float, float]:
    """a and u(a) of the line E = a·I through zero, weighted with 1/u²(E)."""
    indications, errors, u = ([point[name] for point in points] for name in ("indication", "error", "u"))
    fit = fit_polynomial(indications, errors, 1, through_zero=True, covariance=[each**2 for each in u])
    return float(fit.coefficients[1]), float(fit.u_coefficients[1])


def _slope_span(points: Sequence[Stored]) -> float:
    """The range of the slopes between neighbouring errors: what a tare can shift. Repeated loads are averaged."""
    curve = [
        [fmean(point[name] for point in points if point["load"] == load) for name in ("indication", "error")]
        for load in sorted({point["load"] for point in points})
    ]
    slopes = [(error - last_error) / (at - last_at) for (last_at, last_error), (at, error) in pairwise(curve)]
    return max(slopes) - min(slopes)


def _constant_terms(results: Results, part: Stored) -> list[Component]:
    """α² is the sum of their squares."""
    return [
        Component(
            quantity=_("Rounding at zero"),
            symbol="δR_{dig0}",
            u=results["ranges"][0]["resolution"] / math.sqrt(12),
            distribution="rectangular",
        ),
        Component(
            quantity=_("Rounding under load"),
            symbol="δR_{digL}",
            u=part["resolution"] / math.sqrt(12),
            distribution="rectangular",
        ),
        Component(quantity=_("Repeatability"), symbol="δR_{rep}", u=part["s"]),
    ]


def _relative_terms(results: Results, part: Stored, temperature_range: float) -> list[Component]:
    """β² is the sum of their squares."""
    eccentricity = results["eccentricity"]
    spans = (
        (_("Temperature"), "δR_{temp}", part["temperature_coefficient"] * temperature_range / math.sqrt(12)),
        (_("Air buoyancy"), "δR_{buoy}", air_buoyancy(temperature_range=temperature_range)),
        (_("Tare"), "δR_{tare}", _slope_span(results["points"]) / math.sqrt(12)),
        (_("Eccentricity"), "δR_{ecc}", eccentricity["relative"] / math.sqrt(3) if eccentricity else 0.0),
    )
    return [
        Component(quantity=_("Approximated error"), symbol="E_{appr}", u=error_slope(results["points"])[1]),
        *(Component(quantity=name, symbol=symbol, u=u, distribution="rectangular") for name, symbol, u in spans),
    ]


def _range_in_use(results: Results, part: Stored, temperature_range: float) -> dict[str, Any]:
    """u² = α² + β²R², and the straight line above U that also covers the error left uncorrected."""
    alpha = combine(_constant_terms(results, part)).u
    beta = combine(_relative_terms(results, part, temperature_range)).u
    first, last = (K * math.hypot(alpha, beta * part[end]) for end in ("lower", "capacity"))
    chord = (last - first) / (part["capacity"] - part["lower"])
    return {
        "lower": part["lower"],
        "capacity": part["capacity"],
        "alpha": alpha,
        "beta": beta,
        "U_slope": chord,
        "global_U_offset": first - chord * part["lower"],
        "global_U_slope": chord + abs(error_slope(results["points"])[0]),
    }


def minimum_weight(ranges: Sequence[Stored], *, accuracy: float, safety_factor: float) -> float | None:
    """The reading from which on the accuracy is met, all the way to the capacity; None if it never is."""
    least = None
    for part in reversed(ranges):
        margin = accuracy - part["global_U_slope"] * safety_factor
        weight = part["global_U_offset"] * safety_factor / margin if margin > 0 else math.inf
        if weight > part["capacity"]:
            break
        least = max(weight, part["lower"])
        if weight > part["lower"]:
            break
    return least


def _next_reading(results: Results, weight: float) -> float:
    """The first step of the display at or above a weight: a limit must not be rounded down."""
    step = Decimal(str(range_of(results["ranges"], weight)["resolution"]))
    return float(math.ceil(Decimal(str(weight)) / step) * step)


def in_use(parameters: Row, results: Results) -> dict[str, Any] | None:
    """The figures beside `ranges` are those of the first range."""
    if not parameters.has("use_temperature_range"):
        return None
    ranges = [_range_in_use(results, part, parameters.number("use_temperature_range")) for part in results["ranges"]]
    slope, u_slope = error_slope(results["points"])
    accuracy, safety_factor = parameters.optional("required_accuracy"), parameters.number("safety_factor")
    least = minimum_weight(ranges, accuracy=accuracy, safety_factor=safety_factor) if accuracy else None
    return {
        "error_slope": slope,
        "u_error_slope": u_slope,
        **{name: ranges[0][name] for name in ("alpha", "beta", "global_U_offset", "global_U_slope")},
        "ranges": ranges,
        "minimum_weight": least,
        "minimum_reading": _next_reading(results, least) if least else None,
    }


FIELDS = (
    INDICATION,
    APPLY_CORRECTION,
    replace(USE_TEMPERATURE_RANGE, help=_("If blank, the range given at the calibration is used."), section=None),
)


def convert(calibration: Calibration, results: Results, cells: Cells) -> Conversion:
    use = Row(PARAMETERS, None, with_defaults(FIELDS, cells))
    reading, unit = use.number("indication"), calibration.parameters.text("unit")
    conditions = use if use.has("use_temperature_range") else calibration.parameters
    if not conditions.has("use_temperature_range"):
        cause = _("Give the temperature range in use; the calibration has none.")
        raise refusal(cause, table=PARAMETERS, column="use_temperature_range")
    temperature_range = conditions.number("use_temperature_range")
    part, note = range_of(results["ranges"], reading), range_note(results["points"], reading)
    if not use.flag("corrected"):
        line = _range_in_use(results, part, temperature_range)
        U = line["global_U_offset"] + line["global_U_slope"] * abs(reading)
        return Conversion(value=reading, U=U, k=K, unit=unit, in_range=note is None, note=note)
    relative = [replace(term, u=term.u * abs(reading)) for term in _relative_terms(results, part, temperature_range)]
    budget = combine([replace(term, unit=unit) for term in (*_constant_terms(results, part), *relative)])
    value = reading * (1 - error_slope(results["points"])[0])
    return Conversion(
        value=value, U=K * budget.u, k=K, unit=unit, in_range=note is None, note=note, budget=budget.lines()
    )


CALCULATOR = Calculator(fields=FIELDS, convert=convert)
