"""The one place where results are rounded (JCGM 100 7.2.6). Halves go away from zero."""

from decimal import ROUND_HALF_UP, Context, Decimal

_WIDE = Context(prec=700, rounding=ROUND_HALF_UP)
# A float this many places from a half is that half: 100.005 − 100 comes out as 0.00499999999999545.
NOISE_PLACES = 8


def _decimal(value: float | Decimal) -> Decimal:
    # Fifteen digits are all that a float vouches for: 0.0145 is a half, not 0.01449999….
    return value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")


def to_place(value: float | Decimal, exponent: int) -> Decimal:
    """Rounded to a multiple of ten to the `exponent`, never as minus zero."""
    exact = _decimal(value)
    if not isinstance(value, Decimal):
        exact = exact.quantize(Decimal(1).scaleb(exponent - NOISE_PLACES), context=_WIDE)
    rounded = exact.quantize(Decimal(1).scaleb(exponent), context=_WIDE)
    return rounded if rounded else rounded.copy_abs()


def significant(value: float | Decimal, digits: int) -> Decimal:
    exact = _decimal(value)
    if not exact:
        return Decimal(0)
    rounded = to_place(value, exact.adjusted() - digits + 1)
    return to_place(rounded, rounded.adjusted() - digits + 1)  # 0.0996 gains a digit as 0.100


def round_uncertainty(U: float | Decimal) -> Decimal:
    return significant(U, 2)


def round_result(value: float | Decimal, U: float | Decimal) -> tuple[Decimal, Decimal]:
    """U to two significant digits, and the value to U's last digit."""
    rounded_U = round_uncertainty(U)
    if not rounded_U:
        return _decimal(value), rounded_U
    return to_place(value, int(rounded_U.as_tuple().exponent)), rounded_U


def shortest(value: float | Decimal, digits: int = 10) -> Decimal:
    """With the digits that it needs, up to that many: for a load or a reference value."""
    return significant(value, digits).normalize()


def as_decimal(value: float) -> Decimal:
    """With all the digits that a float vouches for."""
    return shortest(value, 15)


def percent(fraction: float | Decimal, digits: int = 2) -> Decimal:
    """In per cent, to that many significant digits."""
    return significant(fraction, digits).scaleb(2) if fraction else Decimal(0)
