"""Units in the notation of the D-SI 2.2."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from uncertainty.errors import InputError
from uncertainty.units import Term, Unit, parse_unit
from uncertainty.units.converting import rounded
from uncertainty.units.vocabulary import BASE_UNITS, PI

ONE = r"\one"
_NO_PREFIX = ("minute", "hour", "day", "degree", "arcminute", "arcsecond", "percent", "ppm", "tonne", r"micro\metre")
# The D-SI can write these, but they are not units of the SI.
_OUTSIDE_SI = re.compile(r"\\(percent|ppm|tonne|litre|minute|hour|day|degree|arcminute|arcsecond)\b")


def _power(written: str, power: Fraction) -> str:
    return written if power == 1 else f"{written}\\tothe{{{float(power):g}}}"


def _factor(term: Term, unit: Unit) -> str | None:
    name = "kelvin" if term.unit.dsi == "degreecelsius" and not unit.offset else term.unit.dsi
    if not name or (term.prefix and name in _NO_PREFIX):
        return None
    if (term.prefix, name) == ("kilo", "gram"):
        return _power(r"\kilogram", term.power)
    return _power((f"\\{term.prefix}" if term.prefix else "") + f"\\{name}", term.power)


def _parsed(unit: str) -> Unit | None:
    try:
        return parse_unit(unit)
    except InputError:
        return None


def _is_speed(unit: Unit) -> bool:
    """The SI gives a rotational frequency in 1/s (ISO 80000-3). Elsewhere a revolution is an angle of 2π rad."""
    return not unit.angles and any(term.unit.dimension == {("[time]", 1)} for term in unit.terms)


@lru_cache(maxsize=256)
def dsi_unit(unit: str) -> str | None:
    """None for a unit that the D-SI lacks, and for a name that is no unit at all."""
    if (parsed := _parsed(unit)) is None:
        return None
    terms = [term for term in parsed.terms if term.prefix or not (term.unit.revolutions and _is_speed(parsed))]
    factors = [_factor(term, parsed) for term in terms]
    return None if None in factors else "".join(filter(None, factors)) or ONE


def written_unit(unit: str) -> str:
    """In D-SI where that has the unit, and otherwise as it was typed, after the bar that marks it as foreign."""
    if written := dsi_unit(unit):
        return written
    # A list of units is split at spaces, but `lbf in` must not become another unit, or none, by losing its space.
    meant, spellings = _parsed(unit), [joint.join(unit.split()) for joint in ("", "·")]
    same = (spelling for spelling in spellings if _parsed(spelling) == meant)
    return "|" + next(same, "\u00a0".join(unit.split()))


@lru_cache(maxsize=256)
def in_si(unit: str) -> tuple[str, Decimal, Decimal]:
    """(D-SI unit, scale, offset) of the unit's SI equivalent. A unit of the SI stays, and a name for no unit is one."""
    written, parsed = dsi_unit(unit), _parsed(unit)
    if parsed is None or (written and not _OUTSIDE_SI.search(written)):
        return written or ONE, Decimal(1), Decimal(0)
    turns = Fraction(0) if _is_speed(parsed) else parsed.revolutions
    dimension = dict(parsed.dimension)
    powers = [(dsi_unit(symbol) or "", dimension.get(base, Fraction(0))) for base, symbol in BASE_UNITS.items()]
    levels = [(r"\decibel", power) for name, power in sorted(parsed.scales) if name.startswith("dB")]
    levels += [(r"\neper", power) for name, power in parsed.scales if name == "Np"]
    powers = [*levels, (r"\radian", parsed.angles + turns), *powers]
    target = "".join(_power(name, power) for name, power in powers if power) or ONE
    return target, rounded(parsed.factor * Fraction((2 * PI) ** turns)).normalize(), rounded(parsed.offset, 13)
