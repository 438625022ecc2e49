"""How a result and its U are rounded for a certificate."""

from decimal import Decimal

from uncertainty.gum.rounding import NOISE_PLACES, as_decimal, round_uncertainty, shortest, to_place


def round_to_uncertainty(value: float, U: Decimal, magnitude: float = 0.0) -> Decimal:
    """To the last digit of a rounded U (JCGM 100 7.2.6).

    A difference of numbers of that `magnitude` is noise beyond their fourteenth digit, which must not decide a half.
    """
    if not U:
        return as_decimal(value)
    place = int(U.as_tuple().exponent)
    noise = min(as_decimal(magnitude).adjusted() - 13, place - 2) if magnitude else place - NOISE_PLACES
    return to_place(to_place(value, max(noise, place - NOISE_PLACES)), place)


def round_not_below_cmc(U: Decimal, cmc: Decimal) -> Decimal:
    """Two significant digits, and one step up where rounding would go below the CMC (ILAC P14 5.5)."""
    rounded = round_uncertainty(U)
    if rounded >= shortest(cmc, 12):
        return rounded
    return round_uncertainty(rounded + Decimal(1).scaleb(int(rounded.as_tuple().exponent)))
