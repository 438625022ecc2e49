"""Every unit against a second writing of its size, mostly from scipy's constants, and against pint."""

import math
import re
from decimal import Decimal

import pint
import pytest
from scipy import constants as c

from certificates.documents.dsi import dsi_unit, in_si, written_unit
from instruments.importing.units import is_unit
from uncertainty.errors import InputError
from uncertainty.units import AmbiguousUnit, comparable, convert, parse_unit
from uncertainty.units.dsi import from_dsi
from uncertainty.units.vocabulary import AMBIGUOUS, SHORT_FORMS, tables

# The D-SI's units as powers of kg, m, s, A, K, mol and cd.
DSI = {
    "kilogram": (1, 1), "gram": (1e-3, 1), "metre": (1, 0, 1), "second": (1, 0, 0, 1), "ampere": (1, 0, 0, 0, 1),
    "kelvin": (1, 0, 0, 0, 0, 1), "degreecelsius": (1, 0, 0, 0, 0, 1), "mole": (1, 0, 0, 0, 0, 0, 1),
    "candela": (1, 0, 0, 0, 0, 0, 0, 1), "lumen": (1, 0, 0, 0, 0, 0, 0, 1), "lux": (1, 0, -2, 0, 0, 0, 0, 1),
    "one": (1,), "radian": (1,), "steradian": (1,), "decibel": (1,), "neper": (1,), "hertz": (1, 0, 0, -1),
    "becquerel": (1, 0, 0, -1), "newton": (1, 1, 1, -2), "pascal": (1, 1, -1, -2), "joule": (1, 1, 2, -2),
    "watt": (1, 1, 2, -3), "coulomb": (1, 0, 0, 1, 1), "volt": (1, 1, 2, -3, -1), "farad": (1, -1, -2, 4, 2),
    "ohm": (1, 1, 2, -3, -2), "siemens": (1, -1, -2, 3, 2), "weber": (1, 1, 2, -2, -1), "tesla": (1, 1, 0, -2, -1),
    "henry": (1, 1, 2, -2, -2), "gray": (1, 0, 2, -2), "sievert": (1, 0, 2, -2), "katal": (1, 0, 0, -1, 0, 0, 1),
}  # fmt: skip
SI_UNITS = """m=metre g=gram s=second A=ampere K=kelvin mol=mole cd=candela rad=radian sr=steradian Hz=hertz N=newton
    Pa=pascal J=joule W=watt C=coulomb V=volt F=farad Ω=ohm S=siemens Wb=weber T=tesla H=henry lm=lumen lx=lux
    Bq=becquerel Gy=gray Sv=sievert kat=katal °C=degreecelsius Δ°C=kelvin dB=decibel Np=neper"""
IN_DSI = dict(pair.split("=") for pair in SI_UNITS.split())
# By symbol: the D-SI that it is printed in, and its size in a unit of the SI.
ACCEPTED = {
    "min": ("minute", 60, "second"), "h": ("hour", c.hour, "second"), "d": ("day", c.day, "second"),
    "°": ("degree", c.degree, "radian"), "arcmin": ("arcminute", c.arcmin, "radian"), "%": ("percent", 0.01, "one"),
    "arcsec": ("arcsecond", c.arcsec, "radian"), "%RH": ("percent", 0.01, "one"), "ppm": ("ppm", 1e-6, "one"),
    "µ": (r"micro\metre", 1e-6, "metre"), "L": ("litre", c.litre, r"metre\tothe{3}"), "t": ("tonne", 1e3, "kilogram"),
}  # fmt: skip
FOREIGN = {
    "kelvin": {"°F": 1 / 1.8, "°R": 1 / 1.8, "Δ°F": 1 / 1.8, "°Re": 100 / 80, "Δ°Re": 100 / 80},
    "second": {"wk": c.week, "month": c.Julian_year / 12, "a": c.Julian_year},
    "radian": {"gon": math.pi / 200, "rev": math.tau},
    "one": {"‰": 1e-3, "ppb": 1e-9, "ε": 1, "count": 1, "bit": 1, "B": 8}
    | dict.fromkeys(
        ["pH", "digit", "div", "HRA", "HRB", "HRC", "HV", "HBW", "ShoreA", "ShoreD", "NTU", "RIU", "px", "°Bx"], 1
    ),
    "decibel": dict.fromkeys(["dBA", "dBC", "dBc", "dBm", "dBW", "dBV", "dBµV", "dBu"], 1),
    "metre": {"Å": c.angstrom, "in": c.inch, "thou": c.mil, "ft": c.foot, "yd": c.yard, "mi": c.mile},
    r"metre\tothe{2}": {"ha": c.hectare},
    r"metre\tothe{3}": {"gal": c.gallon_US},
    "kilogram": {"ct": c.carat, "lb": c.lb, "oz": c.oz, "Da": c.atomic_mass},
    "newton": {"gf": c.kgf / 1e3, "kgf": c.kgf, "tf": c.kgf * 1e3, "lbf": c.lbf, "ozf": c.lbf / 16, "dyn": c.dyn}
    | {"kip": c.lbf * 1e3},
    "pascal": {"bar": c.bar, "atm": c.atm, "at": c.kgf / 1e-4, "Torr": c.torr, "psi": c.psi, "ksi": c.psi * 1e3}
    | {"mHg": 13595.1 * c.g, "inHg": 13595.1 * c.g * c.inch, "mH2O": 1000 * c.g, "inH2O": 1000 * c.g * c.inch},
    "joule": {"eV": c.eV, "cal": c.calorie_th, "Btu": 1055.056},
    "watt": {"hp": c.hp, "PS": 75 * c.kgf, "var": 1},
    r"metre\second\tothe{-2}": {"Gal": 0.01, "g_n": c.g},
    r"pascal\second": {"P": 0.1},
    r"metre\tothe{2}\second\tothe{-1}": {"St": 1e-4},
    "tesla": {"G": 1e-4},
    r"ampere\metre\tothe{-1}": {"Oe": 1000 / (4 * math.pi)},
    "weber": {"Mx": 1e-8},
    r"mole\metre\tothe{-3}": {"M": 1e3},
    "becquerel": {"Ci": 37e9},
    "sievert": {"rem": 0.01},
}
SIZES = (
    {symbol: (name, 1, name) for symbol, name in IN_DSI.items()}
    | ACCEPTED
    | {symbol: (None, size, si) for si, units in FOREIGN.items() for symbol, size in units.items()}
)
PREFIX = re.compile(
    r"\\(yocto|zepto|atto|femto|pico|nano|micro|milli|centi|deci|deca|hecto|kilo|mega|giga|tera|peta|exa)(?=\\)"
)


def prefix_size(name):
    return getattr(c, name.replace("deca", "deka")) if name else 1


def in_base_units(written, size=1):
    powers = [0] * 7
    for prefix, name, power in re.findall(rf"(?:{PREFIX.pattern})?\\(\w+)(?:\\tothe\{{(.*?)\}})?", written):
        factor, *own = DSI[name]
        size *= (prefix_size(prefix) * factor) ** float(power or 1)
        for place, exponent in enumerate(own):
            powers[place] += exponent * float(power or 1)
    return size, powers


def si_equivalent(name):
    written, scale, _offset = in_si(name)
    return in_base_units(written, float(scale))


def test_every_name_with_every_prefix_arrives_in_the_d_si():
    symbols, words = tables()
    named = {word: ("", unit) for word, unit in words.items()} | symbols
    named = {
        name: found for name, found in named.items() if name not in (*AMBIGUOUS, *SHORT_FORMS) and not found[1].rare
    }
    assert {unit.symbol for _prefix, unit in named.values()} == set(SIZES)
    for name, (prefix, unit) in named.items():
        printed, size, si = SIZES[unit.symbol]
        expected, powers = in_base_units(f"\\{si}", size * prefix_size(prefix))
        assert si_equivalent(name) == (
            pytest.approx(expected, rel=1e-8 if unit.symbol == "Da" else 1e-13, abs=0),
            powers,
        ), name
        if not prefix:
            assert dsi_unit(name) == (printed and f"\\{printed}"), name
        assert convert(Decimal(1), name, from_dsi(written_unit(name))) == 1, name


# What a laboratory means by these is not what pint reads.
MEANT_OTHERWISE = {"%RH", "Grad", "PS", "cfm", "ftlb", "ftlbs", "hbar", "mcd", "qm", "ℎ"}


def test_a_name_that_pint_reads_too_has_the_same_size():
    registry, symbols, compared = pint.UnitRegistry(), tables()[0], 0
    bases = ("kilogram", "meter", "second", "ampere", "kelvin", "mole", "candela")
    differing = []
    for name in {*registry, *symbols, *SHORT_FORMS}:
        try:
            ours, theirs = parse_unit(name), registry.Quantity(1.0, name).to_base_units()
        except (InputError, pint.PintError):
            continue
        powers = [dict(theirs.unit_items()).get(base, 0) for base in bases]
        if ours.scales or ours.revolutions or any(power % 1 for power in powers):  # Gaussian units have half powers
            continue
        size, own_powers = si_equivalent(name)
        compared += 1
        if (size + float(ours.offset), own_powers) != (pytest.approx(theirs.magnitude, rel=1e-8, abs=0), powers):
            differing.append(name)
    assert compared > 1300
    assert {name for name in differing if not name.endswith(("Nm", "Pas"))} <= MEANT_OTHERWISE


@pytest.mark.parametrize(
    ("names", "written"),
    [
        ("Nm, N m, N·m, N*m, N.m, N-m, newton metre, Newtonmeter", r"\newton\metre"),
        ("cNm", r"\centi\newton\metre"),
        ("Ncm", r"\newton\centi\metre"),
        ("mV/Nm, mV/(N·m), mV per Nm", r"\milli\volt\newton\tothe{-1}\metre\tothe{-1}"),
        ("%RH, % r.H., %rF, % rel. F., %UR, UR%, % U.R.", r"\percent"),
        ("%RH/K, %rF/°C", r"\percent\kelvin\tothe{-1}"),
        ("rpm, U/min, giri/min, 1/min, min-1, min⁻¹, min^-1, min^{-1}, /min, Umdr./min", r"\minute\tothe{-1}"),
        ("mV/rpm", r"\milli\volt\minute"),
        ("N/mm2, N/mm², N/mm**2, N mm-2", r"\newton\milli\metre\tothe{-2}"),
        ("m3, m³, cubic metres", r"\metre\tothe{3}"),
        ("kOhm, kohm, KOhm, k\u2126, Kiloohm", r"\kilo\ohm"),
        ("µm, \u03bcm, um, micron, micrometers, Mikrometer", r"\micro\metre"),
        ("°C, ° C, ºC, ℃, deg C, Grad Celsius", r"\degreecelsius"),
        ("V/√Hz, V/Hz^(1/2)", r"\volt\hertz\tothe{-0.5}"),
        ("W/(m·K), W/m/K, W m-1 K-1", r"\watt\metre\tothe{-1}\kelvin\tothe{-1}"),
    ],
)
def test_everyday_spellings(names, written):
    assert {name: dsi_unit(name) for name in names.split(", ")} == dict.fromkeys(names.split(", "), written)


@pytest.mark.parametrize(
    ("unit", "target", "one"),
    [
        ("1/min", "rpm", 1),
        ("Hz", "U/min", 60),
        ("rpm", "rad/s", math.tau / 60),
        ("°/s", "rpm", 1 / 6),
        ("mm/U", "mm/°", 1 / 360),
        ("Jahre", "mesi", 12),
        ("ft-lb", "Nm", c.lbf * c.foot),
        ("V/(ft-lb)", "V/Nm", 1 / (c.lbf * c.foot)),
        ("lbf in", "cNm", c.lbf * c.inch * 100),
        ("10^-6/K", "ppm/°C", 1),
        ("dB/m", "dB/km", 1000),
    ],
)
def test_conversions(unit, target, one):
    assert float(convert(Decimal(1), unit, target)) == pytest.approx(one, rel=1e-13)
    assert convert(Decimal(1), unit, from_dsi(written_unit(unit))) == 1


@pytest.mark.parametrize(
    ("unit", "target", "said"),
    [
        ("1/min", "rad/s", "revolutions or radians"),
        ("rad/s", "Hz", "revolutions or radians"),
        ("%", "dB", "powers or of amplitudes"),
        ("dB", "", "powers or of amplitudes"),
        ("HRC", "HV", "cannot be converted"),
        ("mil", "µm", "thou, mrad"),
        ("J/kg K", "J", r"J/\(kg·K\), \(J/kg\)·K"),
    ],
)
def test_what_is_not_converted(unit, target, said):
    assert not comparable(unit, target)
    with pytest.raises(InputError, match=said):
        convert(Decimal(1), unit, target)


def test_each_reading_of_an_ambiguous_name_can_be_written():
    for name, readings in AMBIGUOUS.items():
        with pytest.raises(AmbiguousUnit):
            parse_unit(name)
        assert len({parse_unit(reading) for reading in readings.split(", ")}) > 1


@pytest.mark.parametrize(
    "name",
    [
        "R",
        "k",
        "c",
        "e",
        "pi",
        "alpha",
        "sigma",
        "tex",
        "Ne",
        "denier",
        "PA",
        "dat",
        "10",
        "100mm",
        "Nm2",
        "m^99",
        "km^24^2",
        "(1/0)",
        "m^(1/0)",
    ],
)
def test_accidents_are_no_units(name):
    with pytest.raises(InputError, match="not a known unit"):
        parse_unit(name)


def test_words_of_heads_are_no_units():
    words = (
        "up down time load mean no pos set at a d u U k e Tag day point count cycle std cal pt Nr. auf ab su dT 1 max"
    )
    assert [word for word in (*words.split(), "F N", "rod", "stone", "") if is_unit(word)] == []
    assert all(
        map(is_unit, ("kN", "(KN)", "Nm", "N m", "1/min", "U/min", "%rF", "N/mm2", "Monate", "anni", "mil", "h"))
    )


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        (r"\kilogram\metre\tothe{-1}\second\tothe{-2}", "kg/m/s^2"),
        (r"\kelvin\tothe{-1}\milli\volt", "mV/K"),
        (r"\joule\per\kilogram\kelvin", "J/kg/K"),
        (r"\mega\ohm", "MΩ"),
        (r"\milli\bar", "mbar"),
        (r"\degreeCelsius", "°C"),
        (r"\one", "1"),
        ("|lbf", "lbf"),
    ],
)
def test_the_way_back_from_the_d_si(written, unit):
    assert from_dsi(written) == unit
