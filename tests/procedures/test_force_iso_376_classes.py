"""Every limit of ISO 376's classes, written a second time and tried from both sides."""

from decimal import Decimal

import pytest

from tests.support.forces import each, perfect
from uncertainty.procedures import evaluate
from uncertainty.procedures.force_iso_376.classes import Classification

# By class, in parts per million. `digits` is the smallest deflection, in units of the resolution.
TABLE = """
    class  reproducibility  repeatability  interpolation_error  zero_error  reversibility  creep  W_reference  digits
    00      500              250            250                  120         700            250    100         4000
    0.5    1000              500            500                  250        1500            500    200         2000
    1      2000             1000           1000                  500        3000           1000    500         1000
    2      4000             2000           2000                 1000        5000           2000   1000          500
"""
HEAD, *ROWS = (line.split() for line in TABLE.strip().splitlines())
LIMITS = {
    name: dict(zip(HEAD[1:-1], (int(cell) / 1e6 for cell in cells), strict=True)) | {"resolution": 1 / int(digits)}
    for name, *cells, digits in ROWS
}
NEXT_WORSE = {"00": "0.5", "0.5": "1", "1": "2", "2": None}
COUNTS_IN_CASES = dict.fromkeys(LIMITS["00"], "ABCD") | {
    "creep": "AC",
    "reversibility": "BD",
    "interpolation_error": "CD",
}


def class_of(criterion, error, case):
    errors = dict.fromkeys(COUNTS_IN_CASES, 0.0) | {criterion: error}
    return Classification([100.0], [errors], case, capacity=100.0).step_class(0)


def classified(document, name="00"):
    (found,) = (each for each in evaluate(document).results["ranges"] if each["class"] == name)
    return found["from_force"], found["limited_by"]


@pytest.mark.parametrize("criterion", COUNTS_IN_CASES)
@pytest.mark.parametrize("name", LIMITS)
def test_a_limit_is_met_on_it_and_missed_just_above(name, criterion):
    limit = LIMITS[name][criterion]
    for case in "ABCD":
        if case in COUNTS_IN_CASES[criterion]:
            assert class_of(criterion, limit, case)[0] == name
            assert class_of(criterion, limit * 1.000001, case) == (NEXT_WORSE[name], [criterion])
        else:
            assert class_of(criterion, limit * 1.000001, case) == ("00", [])


def test_an_interpolation_error_counts_by_its_size():
    assert class_of("interpolation_error", -0.0003, "D") == ("0.5", ["interpolation_error"])


def test_binary_rounding_does_not_cost_a_class():
    document = perfect()
    document["tables"]["zeros"][0] |= {"before": "0", "after": "0.12"}
    document["tables"]["steps"][0] |= {"x4": "100.07", "x6": "100.07"}
    assert each(document, "class") == ["00"] * 10


@pytest.mark.parametrize(("lowest", "expected"), [("50", (50, [])), ("50.001", (None, ["coverage"]))])
def test_a_range_needs_a_step_at_or_below_half_the_largest_force(lowest, expected):
    assert classified(perfect([Decimal(lowest), 70, 80, 100], case="B")) == expected


@pytest.mark.parametrize(("row", "expected"), [(3, 50), (4, None)])
def test_a_range_must_hold_the_step_at_half_the_largest_force(row, expected):
    document = perfect()
    document["tables"]["steps"][row]["x2"] += 0.2
    assert classified(document) == (expected, ["repeatability"])


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("lowest", "expected"), [("2", (2, [])), ("1.999", (10, ["lowest_force"]))])
def test_a_range_reaches_down_to_two_per_cent(lowest, expected, sign):
    forces = [sign * force for force in (Decimal(lowest), 10, 50, 100)]
    assert classified(perfect(forces, case="B")) == (sign * expected[0], expected[1])


@pytest.mark.parametrize(("case", "count", "denied_by"), [("D", 8, []), ("C", 7, ["force_count"]), ("B", 7, [])])
def test_interpolation_needs_eight_forces(case, count, denied_by):
    assert classified(perfect(range(10, 10 * count + 1, 10), case=case))[1] == denied_by


def test_the_worst_class_is_no_cause_for_a_warning():
    assert evaluate(perfect([1, *range(10, 101, 10)], W_reference="0.001")).warnings == []
    assert evaluate(perfect(W_reference="0.0011")).warnings == [
        "No range reaches a class of ISO 376. Cause: Reference force."
    ]
