"""Whether two units can be compared, and exact conversion between them."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from uncertainty.errors import InputError, refusal
from uncertainty.text import _, excerpt
from uncertainty.units.parsing import AmbiguousUnit, parse_unit
from uncertainty.units.vocabulary import PI

_SCALE_DIGITS, _OFFSET_DIGITS = 14, 13


@lru_cache(maxsize=256)
def exact_conversion(unit: str, target: str) -> tuple[Fraction, Fraction]:
    """(scale, offset) from `unit` to `target`, or an InputError that says why there is none."""
    source, goal = parse_unit(unit), parse_unit(target)
    names = {"unit": excerpt(unit) or _("a pure number"), "target": excerpt(target) or _("a pure number")}
    scale = source.factor / goal.factor
    if source.dimension != goal.dimension or source.scales != goal.scales:
        if source.dimension == goal.dimension and {name for name, _power in source.scales | goal.scales} == {"dB"}:
            cause = _(
                "%(unit)s cannot be converted to %(target)s: a ratio in dB may be one of powers or of amplitudes.",
                **names,
            )
            raise refusal(cause)
        raise refusal(_("%(unit)s cannot be converted to %(target)s.", **names))
    if source.angles != goal.angles:
        turns = source.revolutions - goal.revolutions
        if turns == goal.angles - source.angles:
            scale *= Fraction((2 * PI) ** turns)
        elif turns or {base for base, _power in source.dimension} == {"[time]"}:
            cause = _(
                "%(unit)s cannot be converted to %(target)s: it is unclear whether revolutions or radians are counted.",
                **names,
            )
            raise refusal(cause)
    return scale, (source.offset - goal.offset) / goal.factor


@lru_cache(maxsize=1024)
def comparable(unit: str, other: str) -> bool:
    """A name that is no unit, such as one that an earlier release stored, is comparable with itself alone."""
    try:
        return unit == other or bool(exact_conversion(unit, other))
    except InputError:
        return False


def rounded(number: Fraction, digits: int = _SCALE_DIGITS) -> Decimal:
    return Context(prec=digits).divide(number.numerator, number.denominator)


@lru_cache(maxsize=256)
def conversion(unit: str, target: str) -> tuple[Decimal, Decimal]:
    """(scale, offset) from `unit` to `target`. An uncertainty or a difference takes the scale alone."""
    if unit == target:
        return Decimal(1), Decimal(0)
    try:
        parse_unit(unit), parse_unit(target)
    except AmbiguousUnit:
        raise
    except InputError:
        cause = _("%(unit)s cannot be converted to %(target)s.", unit=excerpt(unit), target=excerpt(target))
        raise refusal(cause) from None
    scale, offset = exact_conversion(unit, target)
    return rounded(scale).normalize(), rounded(offset, _OFFSET_DIGITS)


def convert(value: Decimal, unit: str, target: str, *, difference: bool = False) -> Decimal:
    scale, offset = conversion(unit, target)
    if difference or not offset:
        return value * scale
    exact = value * scale + offset
    # 5/9 has no end, and what is left of that must not put 32 °F beside 0 °C.
    return exact if len(scale.as_tuple().digits) < _SCALE_DIGITS else (round(exact, 9) + 0).normalize()
