"""The names that are units. A name that is not listed here or in the two tables beside this file is none."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

Dimension = frozenset[tuple[str, Fraction]]

PI = Fraction(math.pi)
BASE_UNITS = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
    "[luminosity]": "cd",
}
PREFIXES = {
    **{"yocto": -24, "zepto": -21, "atto": -18, "femto": -15, "pico": -12, "nano": -9, "micro": -6, "milli": -3},
    **{"centi": -2, "deci": -1, "deca": 1, "hecto": 2, "kilo": 3, "mega": 6, "giga": 9, "tera": 12, "peta": 15},
    **{"exa": 18, "zetta": 21, "yotta": 24},
}
PREFIX_SYMBOLS = dict(zip(PREFIXES, [*"yzafpnµmcd", "da", *"hkMGTPEZY"], strict=True))
_LOCAL_PREFIXES = {
    "mikro": "micro",
    "zenti": "centi",
    "dezi": "deci",
    "deka": "deca",
    "hekto": "hecto",
    "chilo": "kilo",
}
_OTHER_SYMBOLS = {"micro": ("u", "mc"), "kilo": ("K",)}
_PREFIX_SETS = {"all": "f p n µ m c d da h k M G T", "small": "f p n µ m c d"}
# The furthest prefixes go only where they are used, so that `PA` is no petaampere.
_FURTHER = {"a": "m g s A mol N J W C F L", "z": "s g mol J F", "P": "Hz J W Ω Bq eV g", "E": "J Bq eV", "k": "s K"}
# Kelvins at the zero of a scale.
ZEROS = {"°C": Fraction("273.15"), "°F": Fraction("459.67") * 5 / 9, "°Re": Fraction("273.15")}

# Products and quotients that are written as one word. The first name takes the prefix of those in _JOINED.
_JOINED = {"Nm": "N·m", "Wh": "W·h", "Ah": "A·h", "VA": "V·A", "Pas": "Pa·s", "Ws": "W·s", "Vs": "V·s", "As": "A·s"}
_SHORT_FORMS = {
    "N·m": "newtonmeter newtonmetre Newtonmeter",
    "N·cm": "Ncm",
    "N·mm": "Nmm",
    "kN·mm": "kNmm",
    "kgf·m": "kgfm kpm",
    "kgf·cm": "kgfcm kpcm",
    "lbf·ft": "ftlb ftlbs ftlbf lbft lbfft ft_lb foot_pound footpound",
    "lbf·in": "inlb inlbs inlbf lbin lbfin",
    "ozf·in": "inoz ozin ozfin",
    "rev/min": "rpm RPM Rpm Upm UpM UPM revolutions_per_minute",
    "krev/min": "krpm",
    "rev/s": "rps revolutions_per_second",
    "W·h": "watt_hour watthour",
    "kW·h": "kilowatt_hour kilowatthour",
    "A·h": "ampere_hour",
    "mA·h": "milliampere_hour",
    "V·A": "volt_ampere",
    "cm³": "cc ccm cubic_centimeter",
    "m³": "cbm",
    "m²": "qm",
    "L/min": "lpm LPM",
    "gal/min": "gpm GPM",
    "ft³/min": "cfm CFM",
    "km/h": "kmh kph KPH kilometer_per_hour",
    "mi/h": "mph MPH mile_per_hour",
    "MPa": "Mpa MPA",
    "GPa": "Gpa GPA",
    "kPa": "kpa Kpa KPA",
    "hPa": "hpa HPa HPA",
    "kg": "KG kgs",
    "daN": "DaN DAN",
    "Hz": "hz HZ",
    "kHz": "khz",
    "MHz": "Mhz",
    "MΩ": "megohm Megohm",
    "kΩ": "kilohm",
    "1": "dimensionless",
}
SHORT_FORMS = {name: meant for meant, names in _SHORT_FORMS.items() for name in names.split()} | {
    prefix + name: prefix + meant
    for name, meant in _JOINED.items()
    for prefix in ("", *["n", "µ", "u", "m", "c", "d", "da", "h", "k", "K", "M", "G", "T"])
}
# Names with more than one meaning, and how to write each.
AMBIGUOUS = {
    "mil": "thou, mrad, mL",
    "mils": "thou, mrad, mL",
    "ton": "t, short_ton, long_ton, tf",
    "tons": "t, short_ton, long_ton, tf",
    "gr": "g, grain",
    "grad": "°, gon",
    "rads": "rad, cGy",
    "kn": "kN, knot",
    "kt": "knot, Gg",
    "mt": "m, t, mT",
    "NM": "N·m, nm, nmi",
    "MM": "mm, Mm",
    "ML": "mL, megalitre",
    "Nm3": "m³, N·m³",
    "cp": "cP, cup",
    "cps": "Hz, cP",
    "ppt": "‰, 10^-12",
    "U": "rev, enzyme_unit",
    "B": "byte, dB",
    "'": "arcmin, ft",
    '"': "arcsec, in",
    "W/mK": "W/(m·K), W/millikelvin",
}


@dataclass(frozen=True)
class Definition:
    symbol: str
    factor: Fraction  # to the coherent SI unit, with a revolution counted as one
    dimension: Dimension = frozenset()
    angles: int = 0
    revolutions: int = 0
    scale: str = ""  # the name of a level or of a scale of its own
    dsi: str = ""
    rare: bool = False


Named = tuple[str, Definition]  # the name of the prefix, if any, and the unit


def _size(written: str) -> Fraction:
    above, _bar, below = written.partition("/")
    return (PI if above == "π" else Fraction(above)) / (PI if below == "π" else Fraction(below or 1))


def _rows(name: str) -> list[list[str]]:
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    return [[cell.strip() for cell in line.split("|")] for line in lines if line and not line.startswith("#")]


def _definition(symbol: str, size: str, coherent: str, dsi: str = "", *, rare: bool = False) -> Definition:
    if coherent.startswith("@"):
        return Definition(symbol, _size(size), scale=coherent[1:], dsi=dsi)
    powers = {base: int(power or 1) for base, power in re.findall(r"([A-Za-z]+)(-?\d*)", coherent)}
    dimension = frozenset((name, Fraction(powers[base])) for name, base in BASE_UNITS.items() if base in powers)
    return Definition(symbol, _size(size), dimension, powers.get("rad", 0), powers.get("rev", 0), dsi=dsi, rare=rare)


@cache
def tables() -> tuple[dict[str, Named], dict[str, Definition]]:
    """The symbols with every prefix that they take, and the words in lower case."""
    symbols: dict[str, Named] = {}
    prefixed: dict[str, Named] = {}
    words: dict[str, Definition] = {}
    for written, spelt, size, coherent, prefixes, dsi in _rows("vocabulary.txt"):
        names = written.split()
        unit = _definition(names[0], size, coherent, dsi)
        symbols |= dict.fromkeys(names, ("", unit))
        words |= dict.fromkeys(spelt.split(), unit)
        taken = _PREFIX_SETS.get(prefixes, prefixes).split() + ["k"] * (unit.symbol == "rev")
        taken += [prefix for prefix, units in _FURTHER.items() if unit.symbol in units.split()]
        for prefix, symbol in PREFIX_SYMBOLS.items():
            for start in (symbol, *_OTHER_SYMBOLS.get(prefix, ())) if symbol in taken else ():
                prefixed |= {start + name: (prefix, unit) for name in names if start != "mc" or name in ("g", "L", "l")}
    for written, size, coherent in _rows("rare.txt"):
        names = written.split()
        unit = _definition(names[0], size, coherent, rare=True)
        symbols = dict.fromkeys(names, ("", unit)) | symbols
        words = {name.lower(): unit for name in names if len(name) > 3} | words
    return prefixed | symbols, words


def look_up(name: str) -> Named | None:
    symbols, words = tables()
    if name in symbols:
        return symbols[name]
    word = name.lower()
    for start in ("", *PREFIXES, *_LOCAL_PREFIXES):
        rest = word[len(start) :]
        unit = word.startswith(start) and (words.get(rest) or words.get(rest.removesuffix("s")))
        if unit and not (start and (unit.scale or unit.symbol in ZEROS)):
            return _LOCAL_PREFIXES.get(start, start), unit
    return None
