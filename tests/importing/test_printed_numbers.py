"""Numbers as certificates print them, in any cell."""

import pytest

from instruments.importing import read_cell
from tests.support.importing import preview_of, rows_of, workbook
from uncertainty.errors import InputError
from uncertainty.procedures.base.ambient import AMBIENT
from uncertainty.procedures.shared.weighing.weights import READING, WEIGHTS

GRAMS = {"unit": "g"}
NOMINAL, MASS, U = (WEIGHTS.column(name) for name in ("nominal", "conventional_mass", "U"))


@pytest.mark.parametrize(
    ("field", "typed", "stored"),
    [
        (MASS, "100 g + 0,23 mg", "100.00023"),
        (MASS, "100g+0.23mg", "100.00023"),
        (MASS, "200 g − 0,10 mg", "199.99990"),
        (MASS, "1 kg\u00a0+\u00a01,100 mg", "1000.001100"),
        (MASS, "500 mg + 4 µg", "0.500004"),
        (MASS, "1e-1 kg + 2e-1 mg", "100.0002"),
        (NOMINAL, "200 g*", "200"),
        (NOMINAL, "200* g", "200"),
        (NOMINAL, "2 kg **", "2000"),
        (U, "± 0,05 mg", "0.00005"),
        (U, "+/-0.05", "0.05"),
        (AMBIENT.column("temperature"), "20 °C + 0,3 K", "20.3"),
    ],
)
def test_sums_half_widths_and_stars(field, typed, stored):
    assert read_cell(field, typed, GRAMS) == stored


@pytest.mark.parametrize(
    ("field", "typed", "cause"),
    [
        (MASS, "100 + 0,23 mg", "each term its unit"),
        (MASS, "100 g + 0,23", "each term its unit"),
        (MASS, "100 g + 2 mm", "cannot be converted"),
        (MASS, "10 g - 100 g", "range"),
        (MASS, "± 0,05 mg", "only an uncertainty"),
        (MASS, "100 g ± 0,05 mg", "only an uncertainty"),
        (U, "± -0,05 mg", "at least 0"),
        (READING, "200.00 g *", "unstable"),
    ],
)
def test_what_could_mean_something_else_is_refused(field, typed, cause):
    with pytest.raises(InputError, match=cause):
        read_cell(field, typed, GRAMS)


def test_a_file_takes_them_too_and_later_terms_tell_the_decimal_sign():
    text = "id;nominal;conventional_mass;U\nA;200 g*;200 g - 0,1 mg;± 0,10 mg\nB;1 kg;1 kg + 1,100 mg;± 0,5 mg\n"
    assert rows_of(text, WEIGHTS, parameters=GRAMS) == [
        {"id": "A", "nominal": "200", "conventional_mass": "199.9999", "U": "0.00010"},
        {"id": "B", "nominal": "1000", "conventional_mass": "1000.001100", "U": "0.0005"},
    ]


def test_a_doubtful_later_term_is_a_question():
    preview = preview_of("id;nominal;conventional_mass\nA;50 kg;50 kg + 1.200 mg\n", WEIGHTS, parameters=GRAMS)
    assert [question.key for question in preview.questions] == ["decimal_sign"]


@pytest.mark.parametrize("loads", [["1.500 kg"], ["1.500", 600]])
def test_text_in_a_workbook_may_hold_a_thousands_separator(loads):
    content = workbook(Points=[["Load", "Reading"], *([load, "1 g"] for load in loads)])
    assert [question.key for question in preview_of(content).questions] == ["decimal_sign"]


def test_readings_that_a_workbook_keeps_as_text_need_no_question():
    content = workbook(Points=[["Load", "Reading"], [100, "100.002"], [200, "200.000"]])
    assert [row["reading"] for row in rows_of(content)] == ["100.002", "200.000"]
