import copy
import math
import statistics
from decimal import Decimal

import pytest

from tests.support.forces import (
    ISO,
    SERIES,
    convert,
    each,
    laid_out,
    perfect,
    place_of_refusal,
    plots,
    printed_column,
    statement,
    with_negative_forces,
)
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import Item
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.force_iso_376 import PROCEDURE

CREEP = [{"after_30_s": "2.00231", "after_300_s": "2.00261"}]

# The example's 20 kN step, by hand.
X1, X2, X3, X4, X5, X6 = 0.40026, 0.40028, 0.40005, 0.40040, 0.40032, 0.40065
MEAN, FULL = (X1 + X3 + X5) / 3, (2.00221 + 2.00204 + 2.00243) / 3
V = ((X4 - X3) / X3 + (X6 - X5) / X5) / 2
INTERPOLATION = 1.482635e-5
IN_EVERY_CASE = (
    0.0001 / 2,
    statistics.stdev([X1, X3, X5]) / math.sqrt(3) / MEAN,
    (X2 - X1) / ((X1 + X2) / 2) / math.sqrt(3),
    0.00001 / math.sqrt(6) / MEAN,
    0.00008 / FULL,
    0.0001 * 0.4 / 2 / math.sqrt(3),
)


def example(*, creep=False, **parameters):
    document = copy.deepcopy(all_examples()["force-iso-376-case-d"].document)
    document["parameters"] |= parameters
    if creep:
        document["tables"]["creep"] = CREEP
    return document


def ranges(document):
    return {span["class"]: (span["from_force"], span["limited_by"]) for span in evaluate(document).results["ranges"]}


@pytest.mark.parametrize(
    ("case", "creep", "own"),
    [
        ("A", True, [0.0003 / FULL / math.sqrt(3)]),
        ("A", False, [V / 3 / math.sqrt(3)]),
        ("B", True, [V / math.sqrt(3)]),
        ("C", True, [0.0003 / FULL / math.sqrt(3), INTERPOLATION]),
        ("C", False, [V / 3 / math.sqrt(3), INTERPOLATION]),
        ("D", False, [V / math.sqrt(3), INTERPOLATION]),
    ],
)
def test_each_case_has_its_own_components(case, creep, own):
    outcome = evaluate(example(case=case, creep=creep))
    assert outcome.results["points"][1]["W"] == pytest.approx(2 * math.hypot(*IN_EVERY_CASE, *own))
    assert len(outcome.warnings) == (case in "AC" and not creep)


def test_falling_series_may_be_left_out_only_with_creep_in_cases_a_and_c():
    def rising_only(document):
        for row in document["tables"]["steps"]:
            row |= {"x4": "n/m", "x6": None}
        return document

    assert each(rising_only(example(case="C", creep=True)), "W") == each(example(case="C", creep=True), "W")
    for document in (example(case="C"), example(case="B", creep=True)):
        with pytest.raises(InputError, match="table steps, column x4: The falling series are missing"):
            evaluate(rising_only(document))


def test_the_ranges_of_the_example_and_what_ends_them():
    assert ranges(example()) == {
        "00": (30, ["reproducibility", "reversibility"]),
        "0.5": (20, ["reproducibility"]),
        "1": (10, []),
        "2": (10, []),
    }
    assert each(example(), "limited_by")[:3] == [["reproducibility"], ["reproducibility", "reversibility"], []]


@pytest.mark.parametrize(
    ("criterion", "table", "row", "cells", "parameters", "expected"),
    [
        ("reproducibility", "steps", 9, {"x3": "999.6", "x5": "1000.4"}, {"case": "B"}, "0.5"),
        ("repeatability", "steps", 9, {"x2": "1000.9"}, {}, "1"),
        ("reversibility", "steps", 4, {"x4": "502", "x6": "502"}, {}, "2"),
        ("zero_error", "zeros", 1, {"after": "-0.25"}, {}, "0.5"),
        ("W_reference", "steps", 0, {}, {"W_reference": "0.0005"}, "1"),
        ("resolution", "steps", 0, {}, {"resolution": "0.05"}, "0.5"),
        ("creep", "creep", 0, {"after_300_s": "998"}, {"case": "A"}, "2"),
        ("interpolation_error", "steps", 0, {f"x{n}": "100.08" for n in range(1, 7)}, {"degree": 1}, "1"),
    ],
)
def test_each_criterion_limits_the_class(criterion, table, row, cells, parameters, expected):
    document = perfect(**parameters)
    document["tables"]["creep"] = [{"after_30_s": "1000", "after_300_s": "1000"}]
    document["tables"][table][row] |= cells
    lowest = evaluate(document).results["points"][0]
    assert (lowest["class"], lowest["limited_by"]) == (expected, [criterion])


def test_a_criterion_counts_only_in_its_cases():
    document = perfect(case="A", degree=1)
    document["tables"]["creep"] = [{"after_30_s": "1000", "after_300_s": "1000"}]
    document["tables"]["steps"][0] |= {f"x{n}": "101" for n in range(1, 7)} | {"x4": "102"}
    assert each(document, "class") == ["00"] * 10


def test_a_class_is_stated_only_if_it_reaches_down_to_half_the_range():
    document = perfect()
    document["tables"]["steps"][5]["x2"] = "600.2"
    assert each(document, "class") == ["0.5"] * 6 + ["00"] * 4
    assert each(document, "range_class") == ["0.5"] * 10
    assert ranges(document)["00"] == (None, ["repeatability"])


def test_no_range_starts_below_two_per_cent_of_the_capacity():
    forces = [1, 2, *range(10, 101, 10)]
    assert ranges(perfect(forces))["00"] == (2, ["lowest_force"])
    assert each(perfect(forces, capacity="200"), "class")[:3] == [None, None, "00"]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (perfect([20, 40, 60, 80, 100]), "force_count"),
        (perfect([60, 70, 80, 100], case="B"), "coverage"),
        (perfect(W_reference="0.002"), "W_reference"),
    ],
)
def test_an_instrument_without_a_class_still_gets_its_uncertainty(document, cause):
    outcome = evaluate(document)
    assert ranges(document)["2"] == (None, [cause])
    assert {point["range_class"] for point in outcome.results["points"]} == {None}
    assert len(outcome.warnings) == 1


def test_the_larger_of_the_own_and_the_fitted_uncertainty_is_stated():
    results = evaluate(example()).results
    forces = list(range(10, 101, 10))
    own = [point["W"] * force for point, force in zip(results["points"], forces, strict=True)]
    slope, intercept = statistics.linear_regression(forces, own)
    assert results["uncertainty_line"] == pytest.approx({"slope": slope, "intercept": intercept, "minimum": min(own)})
    stated = [max(U, intercept + slope * force) / force for U, force in zip(own, forces, strict=True)]
    points = PROCEDURE.statements(read(example()), results)[0].points
    assert [point.U / point.value for point in points] == pytest.approx(stated)
    assert [2 * math.hypot(*(line["u"] for line in point.budget)) for point in points] == pytest.approx(stated)


def test_the_fitted_uncertainty_never_falls_below_the_smallest():
    document = perfect(case="B")
    document["tables"]["steps"][9]["x2"] = "1003"
    points = evaluate(document).results["points"]
    assert points[0]["W_fitted"] == pytest.approx(2 * math.hypot(0.00005, 0.001 / math.sqrt(6) / 100))


def test_the_calculator_interpolates_only_in_cases_c_and_d():
    between = convert(perfect(resolution="0.00001"), "455")
    assert (between.value, between.U, between.in_range) == (pytest.approx(45.5), pytest.approx(0.00455), True)
    assert [convert(perfect(), x).in_range for x in ("90", "100", "1000", "1010")] == [False, True, True, False]
    assert [convert(perfect(case="B"), x).in_range for x in ("455", "500.3")] == [False, True]


@pytest.mark.parametrize(("case", "has_creep"), [("C", True), ("D", False)])
def test_the_sheet_follows_the_case(case, has_creep):
    parameters = PROCEDURE.from_item(Item(unit="kN", capacity=Decimal(50))) | {"case": case}
    tables = laid_out(ISO, parameters, step_count="8")
    assert [row["force"] for row in tables["steps"]] == ["6.25", "12.5", "18.75", "25", "31.25", "37.5", "43.75", "50"]
    assert ("creep" in tables, "x4" in tables["steps"][0]) == (has_creep, has_creep)


def test_the_largest_of_several_creep_tests_counts():
    document = perfect(case="A")
    document["tables"]["creep"] = [
        {"after_30_s": "1000", "after_300_s": "1000.1"},
        {"after_30_s": "0.5", "after_300_s": "0.2"},
    ]
    assert evaluate(document).results["creep"] == pytest.approx(0.0003)
    assert each(document, "creep") == pytest.approx([0.0003] * 10)


def test_a_blank_creep_row_left_from_another_case_is_no_test():
    document = perfect(case="D")
    document["tables"]["creep"] = [{}]
    assert evaluate(document).results["creep"] is None


@pytest.mark.parametrize(("given", "missing"), [("after_30_s", "after_300_s"), ("after_300_s", "after_30_s")])
def test_half_a_creep_test_is_refused_even_where_it_is_not_needed(given, missing):
    document = perfect(case="D")
    document["tables"]["creep"] = [{given: "1000"}]
    assert place_of_refusal(document) == ("creep", 1, missing)


def test_what_was_not_measured_is_null():
    assert each(example(case="D"), "creep") == [None] * 10
    document = example(case="C", creep=True)
    for row in document["tables"]["steps"]:
        row |= {"x4": None, "x6": None}
    document["tables"]["steps"][-1]["x4"] = "2.00215"  # no series falls at the largest force
    assert each(document, "reversibility") == printed_column(document, "errors", "v") == [None] * 10
    document["tables"]["steps"][-2]["x6"] = "1.80229"
    assert place_of_refusal(document) == ("steps", 1, "x4")


def test_the_budget_names_its_components_as_annex_c():
    point = evaluate(example()).results["points"][1]
    lines = [(line["symbol"], line["distribution"], line["estimate"]) for line in point["budget"]]
    shapes = {3: "rectangular", 4: "triangular", 5: "rectangular", 7: "rectangular"}
    assert lines == [(f"w_{{{n}}}", shapes.get(n, "normal"), 1) for n in range(1, 9)]
    expected = [*IN_EVERY_CASE[:4], V / math.sqrt(3), *IN_EVERY_CASE[4:], INTERPOLATION]
    assert [line["u"] for line in point["budget"]] == pytest.approx(expected, rel=1e-5)


def test_only_a_step_below_the_fitted_line_gets_an_allowance():
    # At 10 kN the line gives 0.219 % against the step's 0.183 %; at 30 kN, 0.069 % against 0.076 %.
    points = statement(example()).points
    assert (len(points[0].budget), len(points[2].budget)) == (9, 8)


@pytest.mark.parametrize("case", ["A", "D"])
def test_signs_change_neither_classes_nor_uncertainties(case):
    positive, negative = example(case=case, creep=True), with_negative_forces(example(case=case, creep=True))
    negative["tables"] = {
        table: [
            {name: cell if name in ("force", "series") else f"-{cell}" for name, cell in row.items()} for row in rows
        ]
        for table, rows in negative["tables"].items()
    }
    for name in ("W_stated", "class", "range_class", "resolution", "creep", "zero_error", "reproducibility"):
        assert each(negative, name) == pytest.approx(each(positive, name))
    assert [(point.at, point.U) for point in statement(negative).points] == [
        (point.at, pytest.approx(point.U)) for point in statement(positive).points
    ]
    assert {series.x[0] for plot in plots(negative).values() for series in plot.series} == {10}
    pulled, pushed = convert(positive, "0.601"), convert(negative, "-0.601")
    assert (pushed.value, pushed.U, pushed.in_range) == (pytest.approx(-pulled.value), pytest.approx(pulled.U), True)


def test_a_tolerance_applies_only_where_there_is_a_curve():
    specific = statement(example(case="B"))
    assert (specific.tested, specific.points[0].tested) == (None, None)
    assert [extra.quantity.label for extra in specific.extras] == ["ISO 376 class"]


@pytest.mark.parametrize("force", [15, 45, 85, 95])
def test_the_calculator_takes_the_larger_of_the_steps_and_the_line(force):
    document = perfect(resolution="1e-9")
    document["tables"]["steps"][8]["x2"] = "903"
    forces = list(range(10, 101, 10))
    own = [F * 2 * math.hypot(0.00005, 3 / 901.5 / math.sqrt(3) if F == 90 else 0) for F in forces]
    slope, intercept = statistics.linear_regression(forces, own)
    between, line = statistics.mean(own[force // 10 - 1 : force // 10 + 1]), max(intercept + slope * force, own[0])
    assert (between > line) == (force != 45)
    found = convert(document, 10 * force)
    assert (found.U, found.k, found.unit) == (pytest.approx(max(between, line)), 2, "kN")


def test_specific_forces_use_the_sensitivity_of_the_nearest_step():
    document = perfect(case="B")
    document["tables"]["steps"][4] |= dict.fromkeys(SERIES, 510)
    assert [convert(document, x).value for x in (459, 561)] == pytest.approx([45, 56.1])
    assert [convert(document, x).in_range for x in (504.8, 505, 515, 515.2)] == [False, True, True, False]


def test_the_resolution_of_the_register_carries_over_only_in_the_unit_of_the_signal():
    resolution = Decimal("0.000010")
    assert PROCEDURE.from_item(Item(unit="mV/V", resolution=resolution)) == {
        "signal_unit": "mV/V",
        "resolution": "0.00001",
    }
    assert PROCEDURE.from_item(Item(unit="N", resolution=resolution)) == {"force_unit": "N"}
    assert PROCEDURE.from_item(Item(unit="mV/V")) == {"signal_unit": "mV/V"}


def test_falling_series_are_laid_out_if_no_creep_test_is_wanted():
    tables = laid_out(ISO, {"case": "A", "capacity": "10"}, creep_test="false")
    assert ("creep" in tables, tables["steps"][0]) == (False, {"force": "1"})
    assert laid_out(ISO, {"case": "A", "capacity": "10"})["steps"][0] == {"force": "1", "x4": "n/m", "x6": "n/m"}
