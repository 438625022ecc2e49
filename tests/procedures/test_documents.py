"""A calibration file against its procedure's declaration."""

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.calibration import MAX_PROBLEMS
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.document import document_hash, parse_json


def document(second=None, tables=None, **parameters):
    points = [{"reference": "1", "indication": "2.0"}, second or {"reference": "2", "indication": "4.1"}]
    return {
        "procedure": "calibration-curve",
        "parameters": {"reference_unit": "N", "indication_unit": "mV", **parameters},
        "tables": {"points": [*points, {"reference": "3", "indication": "5.9"}], **(tables or {})},
    }


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("four", "not a number"),
        ("NaN", "not a number"),
        (float("inf"), "not a number"),
        (True, "not a number"),
        (["4"], "not a number"),
        ("4\n5", "not a number"),
        ("1,234", "ambiguous"),
        ("1e400", "too large"),
        ("", "missing"),
        (None, "missing"),
        ("N/M", "not measured"),
    ],
)
def test_a_bad_reading_is_refused_at_its_place(cell, cause):
    with pytest.raises(InputError, match=f"^table points, row 2, column indication: .*{cause}"):
        evaluate(document({"reference": "2", "indication": cell}))


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ([], "is an object with"),
        ({**document(), "procedure": "scale"}, "“scale” is not a procedure. Choose from: .*calibration-curve"),
        ({**document(), "procedure": ["x"]}, "is not a procedure"),
        ({**document(), "table": {}}, "“table” is not part"),
        ({**document(), "version": 2}, "format version 2"),
        ({**document(), "parameters": []}, "“parameters” must be an object"),
        (document(degre=2), "parameter degre: Unknown name.*degree"),
        (document(degree="1.5"), "parameter degree: .*whole number"),
        (document(degree=0), "parameter degree: .*at least 1"),
        (document(resolution=0), "parameter resolution: .*above 0"),
        (document(coverage_probability=95), "parameter coverage_probability: .*below 1"),
        (document(reference_kind="weight"), "not one of: value, mass"),
        (document(through_zero="perhaps"), "not one of: true, false"),
        (document(reference_unit=""), "parameter reference_unit: A value is missing"),
        (document(reference_unit="N\x00"), "control character"),
        (document(reference_unit="N" * 2001), "longer than"),
        (document(tables={"point": []}), "table point: Unknown name"),
        (document(tables={"points": {}}), "table points: A table is a list"),
        (document(tables={"points": []}), "table points: The table has no rows"),
        (document(["2", "4"]), "table points, row 2: A row is an object"),
        (document({"reference": "2", "indicaton": "4"}), "row 2, column indicaton: Unknown name"),
        (document({"reference": "n/m", "indication": "4"}), "row 2, column reference: .*not a number"),
        (document(tables={"ambient": [{"humidity": "101"}]}), "table ambient, row 1, column humidity: .*at most 100"),
    ],
)
def test_a_bad_document_is_refused(bad, message):
    with pytest.raises(InputError, match=message):
        evaluate(bad)


def test_every_problem_is_named_up_to_a_limit():
    with pytest.raises(InputError) as refused:
        evaluate(document(tables={"points": [{"reference": "x", "indication": "1"}] * 500}))
    assert [problem.row for problem in refused.value.problems] == list(range(1, MAX_PROBLEMS + 1))


def test_zero_blank_and_not_measured_differ():
    rows = [{"indication": "0.00"}, {"indication": ""}, {"indication": "n/m"}]
    points = read(document(tables={"points": rows}), unfinished=True).tables["points"]
    assert points.cells() == [{"indication": "0.00"}, {}, {"indication": "n/m"}]
    assert [row.has("indication") for row in points] == [True, False, False]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('{"a": 1,}', "not valid JSON.*line 1"),
        ('{"a": 1, "b": 2, "a": 3}', "“a” is given twice"),
        (b'{"a": "\xe8"}', "not UTF-8"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 5000, "too many digits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_json_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        parse_json(source)


def test_json_numbers_keep_their_zeros():
    assert parse_json('{"load": 2000.00}') == {"load": "2000.00"}


def test_the_hash_follows_the_digits_and_not_the_order_or_versions():
    reordered = dict(reversed(document().items())) | {"version": 1, "procedure_version": 3}
    assert document_hash(reordered) == document_hash(document())
    assert document_hash(document({"reference": "2", "indication": "4.10"})) != document_hash(document())


def test_units_that_differ_by_case_are_not_guessed():
    unit = Field("unit", "Unit", "choice", choices={"mN": "mN", "MN": "MN"})
    assert unit.clean("MN") == "MN"
    with pytest.raises(InputError, match="not one of"):
        unit.clean("mn")


def test_a_falling_column_is_measured_from_its_last_row():
    columns = (Field("up", "Up", reading=True), Field("down", "Down", reading=True, falling=True))
    order = Table("steps", "Steps", columns, order="columns").measuring_order(2)
    assert [(index, column.name) for index, column in order] == [(0, "up"), (1, "up"), (1, "down"), (0, "down")]
