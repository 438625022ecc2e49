"""How far each kind of reported figure is rounded."""

from decimal import Decimal

from uncertainty.gum.rounding import round_result, round_uncertainty, significant, to_place

__all__ = [
    "as_decimal",
    "percent",
    "round_coverage_factor",
    "round_not_below_cmc",
    "round_result",
    "round_to_uncertainty",
    "round_uncertainty",
    "shortest",
    "significant",
    "to_place",
]

# A load or reference value is shown with the digits that it needs, up to this many.
AT_DIGITS = 10


def shortest(value: float | Decimal, digits: int = AT_DIGITS) -> Decimal:
    """To that many significant digits, without trailing zeros."""
    return significant(value, digits).normalize()


def as_decimal(value: float) -> Decimal:
    """With all the digits that a float vouches for."""
    return shortest(value, 15)


def percent(fraction: float | Decimal, digits: int = 2) -> Decimal:
    """In per cent, to that many significant digits."""
    return significant(fraction, digits).scaleb(2) if fraction else Decimal(0)


def round_to_uncertainty(value: float, U: Decimal) -> Decimal:
    """To the last digit of a rounded U (JCGM 100 7.2.6)."""
    return to_place(value, int(U.as_tuple().exponent)) if U else as_decimal(value)


def round_not_below_cmc(U: Decimal, cmc: Decimal) -> Decimal:
    """Two significant digits, and one step up where rounding would go below the CMC (ILAC P14 5.5)."""
    rounded = round_uncertainty(U)
    if rounded >= shortest(cmc, 12):
        return rounded
    return round_uncertainty(rounded + Decimal(1).scaleb(int(rounded.as_tuple().exponent)))


def round_coverage_factor(k: float) -> Decimal:
    rounded = to_place(k, -2)
    return Decimal(2) if rounded == 2 else rounded
