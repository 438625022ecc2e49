"""How a result, its U and its k are rounded for a certificate."""

from decimal import Decimal

from uncertainty.gum.rounding import as_decimal, round_uncertainty, shortest, to_place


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
