"""Units in the notation of the D-SI 2.2."""

import re
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from uncertainty.errors import InputError
from uncertainty.units import conversion, parse_unit, registry

ONE = r"\one"
_PREFIXES = (
    *("yocto", "zepto", "atto", "femto", "pico", "nano", "micro", "milli", "centi", "deci"),
    *("deca", "hecto", "kilo", "mega", "giga", "tera", "peta", "exa", "zetta", "yotta"),
)
_SAME_NAME = (
    *("gram", "second", "ampere", "kelvin", "mole", "candela", "radian", "steradian", "hertz", "newton", "pascal"),
    *("joule", "watt", "coulomb", "volt", "farad", "ohm", "siemens", "weber", "tesla", "henry", "lumen", "lux"),
    *("becquerel", "gray", "sievert", "katal"),
)
# From pint's names.
_TAKE_PREFIXES = {name: name for name in _SAME_NAME} | {"meter": "metre", "liter": "litre"}
_AS_THEY_ARE = {name: name for name in ("kilogram", "minute", "hour", "day", "degree", "arcminute", "arcsecond")} | {
    "percent": "percent",
    "ppm": "ppm",
    "metric_ton": "tonne",
    "micron": r"micro\metre",
    "degree_Celsius": "degreecelsius",
    "delta_degree_Celsius": "kelvin",
}
# The D-SI can write these, but they are not units of the SI.
_OUTSIDE_SI = re.compile(r"\\(percent|ppm|tonne|litre|minute|hour|day|degree|arcminute|arcsecond)\b")
# These spare the half second that pint takes to load.
_COMMON = {
    "": ONE,
    "1": ONE,
    "%": r"\percent",
    "°C": r"\degreecelsius",
    "hPa": r"\hecto\pascal",
    "mg": r"\milli\gram",
    "g": r"\gram",
    "kg": r"\kilogram",
    "N": r"\newton",
    "kN": r"\kilo\newton",
}


def _factor(name: str, power: float) -> str | None:
    prefix = next((prefix for prefix in _PREFIXES if name.startswith(prefix)), "")
    if name in _AS_THEY_ARE:
        written = f"\\{_AS_THEY_ARE[name]}"
    elif (base := name.removeprefix(prefix)) in _TAKE_PREFIXES:
        written = (f"\\{prefix}" if prefix else "") + f"\\{_TAKE_PREFIXES[base]}"
    else:
        return None
    return written if power == 1 else f"{written}\\tothe{{{power:g}}}"


@lru_cache(maxsize=256)
def dsi_unit(unit: str) -> str | None:
    """None for a unit that the D-SI lacks, and for a name that is no unit at all."""
    if unit in _COMMON:
        return _COMMON[unit]
    try:
        parsed = parse_unit(unit.replace("^{", "^(").replace("}", ")").replace("%", " percent "))
    except InputError:
        return None
    factors = [_factor(name, power) for name, power in registry().Quantity(1, parsed).unit_items()]
    return None if None in factors else "".join(filter(None, factors)) or ONE


def written_unit(unit: str) -> str:
    """In D-SI where that has the unit, and otherwise as it was typed, after the bar that marks it as foreign."""
    return dsi_unit(unit) or "|" + "".join(unit.split())


@lru_cache(maxsize=256)
def in_si(unit: str) -> tuple[str, Decimal, Decimal]:
    """(D-SI unit, scale, offset) of the unit's SI equivalent. A unit of the SI stays, and a name for no unit is one."""
    written = dsi_unit(unit)
    if written and not _OUTSIDE_SI.search(written):
        return written, Decimal(1), Decimal(0)
    if unit == "%":
        return ONE, Decimal("0.01"), Decimal(0)
    with suppress(InputError):
        target = f"{registry().Quantity(1, parse_unit(unit)).to_base_units().units:~C}"
        if written := dsi_unit(target):
            return written, *conversion(unit, target)
    return ONE, Decimal(1), Decimal(0)
