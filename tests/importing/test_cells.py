from datetime import date

import pytest

from instruments.importing import Question, read_cell, shown_text
from instruments.importing.dates import date_order, read_date
from uncertainty.errors import InputError
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.base.declaration import Field
from uncertainty.text import _

READING = Field("reading", _("Reading"), unit="{unit}", reading=True)
RELATIVE = Field("W", _("W"), shown_as="%", at_most="0.5")
GRAMS = {"unit": "g"}


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ("2000.00", "2000.00"),
        (" 2000,00 ", "2000.00"),
        ("100,002", "100.002"),
        ("−0,01", "-0.01"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1\u202f234,5", "1234.5"),
        ("100.000 23", "100.00023"),
        ("1e-3", "1e-3"),
        ("", ""),
        ("N/M", "n/m"),
        ("     N       0.3749 g   \r\n", "0.3749"),
        ("S S     100.00 g", "100.00"),
        ("S S    -  0.02 g", "-0.02"),
        ("+   123.456 g", "123.456"),
        ("N     +  123.45[6]g", "123.456"),
        ("ST,+0012.345 kg", "12345"),
        ("ST,GS,     8.0 g", "8.0"),
        ("-  1.640 kg    N", "-1640"),
        ("\x02  20.10 mg\x03", "0.02010"),
        ("5 ct", "1.0"),  # the metric carat is 200 mg
        ("1 lb", "453.59237"),
    ],
)
def test_a_cell_keeps_its_digits_in_the_unit_of_the_sheet(typed, stored):
    assert read_cell(READING, typed, GRAMS) == stored


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("S D     100.00 g", "unstable"),
        ("US,GS,     8.2 g", "unstable"),
        ("-  1.640 kg   ?N", "unstable"),
        ("+   123.456", "unstable"),
        ("N     +  123.456", "unstable"),
        ("OL,+9999999 kg", "overload"),
        ("S +", "overload"),
        ("      High", "overload"),
        ("S I", "error"),
        ("T     12.00 g", "tare"),
        ("QT,+00000123 PC", "cannot be converted"),
        ("12 mm", "cannot be converted"),
        ("1.2.3", "not a number"),
        ("12 34", "not a number"),
        ("10²", "10"),
        ("NaN", "not a number"),
        ("1e999", "too large"),
        ("9" * 5000, "not a number"),
    ],
)
def test_what_is_no_reading_is_refused_with_its_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        read_cell(READING, typed, GRAMS)


@pytest.mark.parametrize("text", ["1,234", "1,234 g"])
def test_text_from_elsewhere_may_hold_a_thousands_separator(text):
    with pytest.raises(InputError, match="ambiguous"):
        read_cell(READING, text, GRAMS, comma_is_decimal=False)


def test_a_fraction_is_typed_as_it_is_shown():
    assert read_cell(RELATIVE, "0,10", {}) == read_cell(RELATIVE, "0.10 %", {}) == "0.0010"
    assert read_cell(RELATIVE, "20 ppm", {}) == "0.000020"
    assert shown_text(RELATIVE, "0.0010") == "0.10"
    with pytest.raises(InputError, match="60 must be at most 50"):
        read_cell(RELATIVE, "60", {})


def test_an_offset_applies_to_a_temperature_but_not_to_a_difference():
    temperature = AMBIENT.column("temperature")
    assert read_cell(temperature, "293.35 K", {}) == "20.20"
    assert read_cell(temperature, "68 °F", {}) == "20.000"
    assert read_cell(Field("U", _("U"), unit="°C", difference=True), "0.06 K", {}) == "0.06"


def test_only_letter_case_tells_millinewtons_from_meganewtons():
    assert [read_cell(READING, f"2 {unit}", {"unit": "N"}) for unit in ("mN", "MN", "KN")] == [
        "0.002",
        "2000000",
        "2000",
    ]
    with pytest.raises(InputError):
        read_cell(READING, "2 mn", {"unit": "N"})


def test_a_choice_is_known_by_its_label():
    assert read_cell(AMBIENT.column("moment"), "At the start", {}) == "start"


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-31",
        "2025/3/31",
        "20250331",
        "2025-03-31 00:00:00",
        "31.03.2025",
        "31/3/25",
        "3/31/2025 12:00 AM",
        "31-Mar-25",
        "March 31st, 2025",
        "31 marzo 2025",
        "31. März 2025",
    ],
)
def test_dates_in_their_usual_spellings(text):
    assert read_date(text) == date(2025, 3, 31)


@pytest.mark.parametrize("text", ["01/02/2025", "31.02.2025", "45747", "03/2025", "March 2025", "soon", "1 ju 2025"])
def test_what_is_not_one_day_is_refused(text):
    with pytest.raises(InputError):
        read_date(text)


def test_day_and_month_are_told_apart_by_the_other_dates_or_asked_for():
    assert date_order(["01/02/2025", "25/02/2025"]) == "dmy"
    assert date_order(["01/02/2025", "02/25/2025"]) == "mdy"
    assert date_order(["02/02/2025", "2025-01-02"]) == ""
    assert isinstance(date_order(["01/02/2025", "2025-01-25"]), Question)
    assert isinstance(date_order(["01/02/2025", "25/02/2025", "02/25/2025"]), Question)
    assert read_date("01/02/2025", "mdy") == date(2025, 1, 2)
