import copy
import math
import statistics
from decimal import Decimal

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import Item, Setup
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.base.declaration import with_defaults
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


def perfect(forces=range(10, 101, 10), **parameters):
    """An instrument that shows 10 for each kN in every series."""
    return {
        "procedure": PROCEDURE.slug,
        "parameters": {"resolution": "0.001", "W_reference": "0.0001", "temperature_coefficient": "0"} | parameters,
        "tables": {
            "steps": [{"force": force} | {f"x{n}": 10 * force for n in range(1, 7)} for force in forces],
            "zeros": [{"series": name, "before": 0, "after": 0} for name in ("x1", "x2", "x3", "x5")],
        },
    }


def each(document, name):
    return [point[name] for point in evaluate(document).results["points"]]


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
    def convert(document, indication):
        return PROCEDURE.calculator.convert(read(document), evaluate(document).results, {"indication": indication})

    between = convert(perfect(resolution="0.00001"), "455")
    assert (between.value, between.U, between.in_range) == (pytest.approx(45.5), pytest.approx(0.00455), True)
    assert [convert(perfect(), x).in_range for x in ("90", "100", "1000", "1010")] == [False, True, True, False]
    assert [convert(perfect(case="B"), x).in_range for x in ("455", "500.3")] == [False, True]


@pytest.mark.parametrize(("case", "has_creep"), [("C", True), ("D", False)])
def test_the_sheet_follows_the_case(case, has_creep):
    parameters = PROCEDURE.from_item(Item(unit="kN", capacity=Decimal(50))) | {"case": case}
    setup = Setup(
        parameters=Row("parameters", None, with_defaults(PROCEDURE.parameters, parameters)),
        options=Row("options", None, with_defaults(PROCEDURE.plan_options, {"step_count": "8"})),
        references=[],
    )
    tables = PROCEDURE.lay_out(setup).tables
    assert [row["force"] for row in tables["steps"]] == ["6.25", "12.5", "18.75", "25", "31.25", "37.5", "43.75", "50"]
    assert ("creep" in tables, "x4" in tables["steps"][0]) == (has_creep, has_creep)
