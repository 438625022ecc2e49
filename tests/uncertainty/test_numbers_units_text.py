import json
import pickle
from decimal import Decimal

import pytest

from uncertainty import text
from uncertainty.decimals import decimal_text, shifted
from uncertainty.errors import InputError, Problem
from uncertainty.text import Text, excerpt, plain, scripts, translated
from uncertainty.units import comparable, convert, parse_unit


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("2000.00", "2000.00"),
        ("2000,00", "2000.00"),
        (" −0,50 ", "-0.50"),
        ("+ 12", "12"),
        (".5", "0.5"),
        ("0,123", "0.123"),
        ("1234,567", "1234.567"),
        ("1,5E-003", "1.5e-3"),
        (7, "7"),
        (0.1, "0.1"),
    ],
)
def test_a_number_keeps_its_digits(written, stored):
    assert decimal_text(written) == stored


@pytest.mark.parametrize(
    "written",
    [
        "",
        "-",
        ".",
        "abc",
        "NaN",
        "inf",
        float("nan"),
        float("inf"),
        "1.2.3",
        "1,234.5",
        "1 234",
        "1_000",
        "0x1F",
        "１２",
        "1e999",
        "9" * 41,
        "12 g",
        True,
        None,
        [1],
    ],
)
def test_anything_else_is_refused(written):
    with pytest.raises(InputError):
        decimal_text(written)


def test_a_comma_before_three_digits_is_never_guessed():
    with pytest.raises(InputError, match=r"write 1\.234 or 1234"):
        decimal_text("1,234")
    assert decimal_text("1,234", comma_is_decimal=True) == "1.234"


def test_shifting_keeps_trailing_zeros():
    assert (shifted("0.0010", 2), shifted("0.10", -2), shifted("5e-6", 6)) == ("0.10", "0.0010", "5")


@pytest.mark.parametrize(
    ("value", "unit", "target", "difference", "expected"),
    [
        ("2.5", "kN", "N", False, "2500"),
        ("1", "mN", "MN", False, "1e-9"),
        ("2", "in", "mm", False, "50.8"),
        ("1", "kgf", "N", False, "9.80665"),
        ("20", "°C", "K", False, "293.15"),
        ("0.5", "°C", "K", True, "0.5"),
        ("100", "°C", "°F", False, "212"),
        ("5", "%", "1", False, "0.05"),
    ],
)
def test_conversions_are_exact(value, unit, target, difference, expected):
    assert convert(Decimal(value), unit, target, difference=difference) == Decimal(expected)


def test_different_kinds_are_not_converted():
    assert not comparable("kg", "N")
    assert not comparable("digits of mine", "N")
    with pytest.raises(InputError, match="kg cannot be converted to bar"):
        convert(Decimal(1), "kg", "bar")


@pytest.mark.parametrize("name", ["furlongs_x", "9**9**9", "m^9^9^9", "m" * 31, "(m", "m/"])
def test_an_unknown_or_enormous_unit_is_refused(name):
    with pytest.raises(InputError, match="not a known unit"):
        parse_unit(name)


def test_a_stored_message_is_read_in_another_language(monkeypatch):
    problem = Problem(Text("%(what)s is %(value)s", what=Text("Load"), value="Load"), "points", 2, "load")
    stored = Problem.from_json(json.loads(json.dumps(problem.to_json())))
    assert str(stored) == "table points, row 2, column load: Load is Load"
    italian = {"%(what)s is %(value)s": "%(what)s è %(value)s", "Load": "Carico"}
    monkeypatch.setattr(text, "_translator", italian.__getitem__)
    assert translated(stored.cause) == translated(pickle.loads(pickle.dumps(problem.cause))) == "Carico è Load"


def test_subscripts_are_split_or_flattened():
    assert scripts("u_{B} in m^{2}") == [("", "u"), ("_", "B"), ("", " in m"), ("^", "2")]
    assert plain("u_{B}") == "u_B"


def test_an_excerpt_is_short_and_printable():
    assert excerpt("a\x1b" + "b" * 9, 4) == "a\ufffdbb…"
