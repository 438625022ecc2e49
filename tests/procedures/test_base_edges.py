"""What every method is made of, on each side of its limits."""

from dataclasses import replace

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import all_procedures, evaluate, read
from uncertainty.procedures.base.ambient import ambient_range, temperature_change, temperature_change_warnings
from uncertainty.procedures.base.calibration import clean_parameters, clean_rows, read_calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.document import canonical_json, parse_json
from uncertainty.procedures.examples import all_examples
from uncertainty.text import _


@pytest.mark.parametrize(
    ("bound", "taken"),
    [
        ("above", [False, False, True]),
        ("at_least", [False, True, True]),
        ("below", [True, False, False]),
        ("at_most", [True, True, False]),
    ],
)
def test_the_bounds_of_a_field(bound, taken):
    table = Table("t", "", (Field("x", "", **{bound: 5}),))
    for value, is_taken in zip(("4.9", "5", "5.1"), taken, strict=True):
        if is_taken:
            assert clean_rows(table, [{"x": value}]).cells() == [{"x": value}]
        else:
            with pytest.raises(InputError, match=f"row 1, column x: {value} must be {bound.replace('_', ' ')} 5"):
                clean_rows(table, [{"x": value}])


@pytest.mark.parametrize(
    ("field", "written", "stored"),
    [
        (Field("x", "", "text"), "a" * 2000, "a" * 2000),
        (Field("x", "", "text"), "n/m", "n/m"),
        (Field("x", "", reading=True), " N/M ", "n/m"),
        (Field("x", "", "integer"), "3.0", "3"),
        (Field("x", "", "boolean"), "YES", "true"),
        (Field("x", "", "boolean"), 0, "false"),
        (Field("x", "", "choice", choices={"Up": ""}), "uP", "Up"),
    ],
)
def test_the_stored_form_of_a_value(field, written, stored):
    assert clean_parameters((field,), {"x": written}) == {"x": stored}


@pytest.mark.parametrize(
    ("field", "written", "said"),
    [
        (Field("x", "", "text"), "a" * 2001, "longer than 2000"),
        (Field("x", ""), "n/m", "not a number"),
        (Field("x", ""), "1\n2", "not a number"),
        (Field("x", ""), "1,234", "ambiguous"),
        (Field("x", "", "integer"), "3.5", "whole number"),
        (Field("x", "", "boolean"), "maybe", "one of: true, false"),
        (Field("x", "", "choice", choices={"a": "", "b": ""}), "c", "one of: a, b"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(field, written, said):
    with pytest.raises(InputError, match=f"^parameter x: .*{said}"):
        clean_parameters((field,), {"x": written})


def test_units_follow_the_parameters():
    field = Field("x", "", unit="1/{unit}", shown_as="ppm")
    assert (field.unit_in({"unit": "K"}), field.shown_unit({"unit": "K"}), field.unit_in({})) == ("1/K", "ppm/K", "1/")


TABLE = Table("t", "", (Field("a", ""), Field("b", "", reading=True), Field("c", "", default="7", required=False)))


def problems(rows, **options):
    with pytest.raises(InputError) as refused:
        read_calibration((), [replace(TABLE, **options)], {"tables": {"t": rows}}, unfinished=False)
    return [(problem.row, problem.column) for problem in refused.value.problems]


def test_problems_are_listed_by_row_and_end_at_twenty():
    assert problems([{"a": "1", "b": "x"}, {"a": "x", "b": "1"}]) == [(1, "b"), (2, "a")]
    assert problems([{"a": "1", "b": "1"}, {"d": "1"}]) == [(2, "d")]
    assert problems([{"a": "1", "b": "1"}, "row"]) == [(2, None)]
    assert problems([{"a": "1", "b": "1"}, {"a": "1", "b": "n/m"}]) == [(2, "b")]
    assert problems([{"a": "x"}] * 30) == problems([{}] * 30) == [(row, "a") for row in range(1, 21)]


def test_rows_are_counted_from_one_and_take_their_defaults():
    document = {"tables": {"t": [{"a": "1", "c": "2"}, {"a": "3", "b": "n/m"}]}}
    rows = read_calibration((), [TABLE], document, unfinished=True).tables["t"]
    assert [(row.position, row.number("c"), row.optional("b")) for row in rows] == [(1, 2, None), (2, 7, None)]
    assert (rows[-1].position, rows[0].number("b", 0), rows[0].number("a", 5)) == (2, 0, 1)
    assert [(index, column.name) for index, column in TABLE.measuring_order(2)] == [(0, "b"), (1, "b")]


def test_json():
    assert canonical_json({"b": [1, "é"], "a": None}) == b'{"a":null,"b":[1,"\\u00e9"]}'
    with pytest.raises(ValueError, match="Out of range"):
        canonical_json(float("nan"))
    with pytest.raises(InputError, match="“b” is given twice"):
        parse_json('{"a": 1, "b": 2, "b": 3, "c": 4}')


def at_temperatures(*temperatures):
    rows = [{"temperature": each, "humidity": "40"} for each in temperatures]
    return read({"procedure": "budget", "tables": {"ambient": rows}}, unfinished=True)


def test_the_change_of_temperature_is_from_the_lowest_to_the_highest():
    calibration = at_temperatures("20.2", "19.9", "", "20.1")
    assert (ambient_range(calibration), temperature_change(calibration)) == ((19.9, 20.2), 0.3)
    assert (ambient_range(calibration, "humidity"), temperature_change(at_temperatures(""))) == ((40, 40), None)


@pytest.mark.parametrize(("typed", "warned"), [(0.2, True), (0.21, False), (0.39, False), (0.4, True), (None, False)])
def test_a_typed_change_must_be_the_recorded_one_to_its_last_digit(typed, warned):
    warnings = temperature_change_warnings(at_temperatures("20.2", "19.9"), typed)
    assert warnings == [f"The recorded temperature changed by 0.3 K, but the budget allows for {typed} K."] * warned
    assert temperature_change_warnings(at_temperatures("20.2"), typed) == []


def test_a_particular_that_applies_and_is_missing_draws_a_note(monkeypatch):
    method, document = all_procedures()["proof-strength"], all_examples()["proof-strength-three"].document
    particulars = tuple(
        Field(shape, _(shape), "text", required=False, particular=True, when={"shape": (shape,)})
        for shape in ("round", "flat")
    )
    monkeypatch.setitem(all_procedures(), method.slug, replace(method, parameters=method.parameters + particulars))
    assert evaluate(document).warnings == ["The certificate should state this, but it is not given: round."]
    assert evaluate(document | {"parameters": document["parameters"] | {"round": "given"}}).warnings == []
    fields = (particulars[0], Field("x", ""), Field("x", "", default="1"), Field("x", "", required=False))
    assert [field.must_be_typed for field in fields] == [True, True, False, False]
