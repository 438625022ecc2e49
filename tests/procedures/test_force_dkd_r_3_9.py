import copy
import math
from decimal import Decimal

import numpy as np
import pytest

from tests.support.forces import (
    DKD,
    PARTICULARS,
    SERIES,
    convert,
    each,
    laid_out,
    perfect,
    place_of_refusal,
    plots,
    printed_column,
    standard,
    statement,
    with_negative_forces,
)
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import Item
from uncertainty.procedures.base.plausibility import is_implausibility
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.force_dkd_r_3_9 import PROCEDURE

# The paper's 4 kN step, from its table 4.
ZERO = 3 / 39156
REPEATABILITY = 3 / 15583.5
REPRODUCIBILITY = 26 / (46787 / 3)
REVERSIBILITY = (104 / 15608 + 69 / 15597) / 2
INTERPOLATION = 2.06012e-4
CERTIFIED = 0.0005**2 + 2 * 0.0001**2 + (0.0015 * 0.5) ** 2 / 3
OBSERVED = (ZERO**2 + REPEATABILITY**2 + REVERSIBILITY**2) / 3 + REPRODUCIBILITY**2 / 2 + INTERPOLATION**2 / 6
TYPE_TEST = {"type_test": "TT 17", "type_repeatability": "0.0003", "type_reproducibility": "0.002"}


def paper(**parameters):
    document = copy.deepcopy(all_examples()["force-dkd-force-model"].document)
    document["parameters"] |= parameters
    return document


def shortened(sequence, **parameters):
    """The paper's third and fourth series, as the only ones."""
    document = paper(sequence=sequence, **parameters)
    document["tables"] = {
        "steps": [
            {"force": row["force"], "x1": row["x3"], "x1_falling": row.get("x4") if sequence != "rising" else None}
            for row in document["tables"]["steps"]
        ],
        "zeros": [{"series": "x1", "before": "0", "after": "-1"}],
    }
    return document


def test_the_worked_step_of_the_paper():
    outcome = evaluate(paper())
    point = outcome.results["points"][3]
    assert point["W"] == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED))
    assert round(100 * point["W"], 3) == 0.696
    assert math.hypot(*(line["contribution"] for line in point["budget"])) == pytest.approx(point["W"] / 2)
    assert outcome.warnings == []


def test_half_spans_halve_only_what_was_observed():
    assert each(paper(span_rule="half"), "W")[3] == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED / 4))


def test_the_curve_and_its_inverse_are_least_squares_through_zero():
    results = evaluate(paper()).results
    force = np.arange(1.0, 11)
    mean = np.array([sum(float(row[x]) for x in ("x1", "x3", "x5")) / 3 for row in paper()["tables"]["steps"]])
    for name, x, y in (("curve", force, mean), ("inverse_curve", mean, force)):
        powers = np.arange(1, 4)
        expected = np.linalg.lstsq((x / x[-1])[:, None] ** powers, y, rcond=None)[0] / x[-1] ** powers
        assert results[name] == pytest.approx([0, *expected], rel=1e-7, abs=0)


def test_results_do_not_depend_on_signs_zero_offsets_or_the_order_of_rows():
    document = paper(direction="compression", range_start="-2")
    offsets = {"x1": 100, "x2": -50, "x3": 7, "x4": 7, "x5": 9000, "x6": 9000}
    document["tables"]["steps"] = [
        {name: offsets.get(name, 0) - int(cell) for name, cell in row.items()}
        for row in reversed(document["tables"]["steps"])
    ]
    for row in document["tables"]["zeros"]:
        row |= {name: offsets[row["series"]] - int(row[name]) for name in ("before", "after")}
    assert each(document, "W") == pytest.approx(each(paper(), "W"))
    results = evaluate(document).results
    assert results["declared"]["at_force"] == -3
    statement = PROCEDURE.statements(read(document), results)[0]
    assert (statement.at.symbol, statement.declared_from, statement.points[0].at) == ("|F|", 2, 1)


@pytest.mark.parametrize(("start", "first", "worst"), [(None, 2, 3), ("0", 1, 1), ("3.5", 4, 4), ("7", 7, 7)])
def test_the_declared_value_is_the_largest_in_the_range(start, first, worst):
    declared = evaluate(paper(range_start=start)).results["declared"]
    assert (declared["from_force"], declared["at_force"], declared["to_force"]) == (first, worst, 10)


@pytest.mark.parametrize(("sequence", "reversibility"), [("rising-falling", 104 / 15608), ("rising", 0.008)])
def test_a_shortened_sequence_takes_the_rest_from_the_type_test(sequence, reversibility):
    document = shortened(sequence, model="transfer-coefficient", type_reversibility="0.008", **TYPE_TEST)
    results = evaluate(document).results
    variance = CERTIFIED - 0.0001**2 + ((1 / 39154) ** 2 + 0.0003**2 + reversibility**2) / 3 + 0.002**2 / 2
    assert results["points"][3]["mean"] == -15608
    assert results["points"][3]["W"] == pytest.approx(2 * math.sqrt(variance))
    assert results["type_test"]["name"] == "TT 17"
    assert ("reversibility" in results["type_test"]["components"]) == (sequence == "rising")


def test_a_shortened_sequence_is_refused_without_a_complete_type_test():
    assert place_of_refusal(shortened("rising-falling")) == ("parameters", None, "type_test")
    assert place_of_refusal(shortened("rising", **TYPE_TEST)) == ("parameters", None, "type_reversibility")
    assert place_of_refusal(shortened("full")) == ("steps", None, "x2")


def test_readings_outside_the_sequence_are_not_dropped_in_silence():
    warnings = evaluate(paper(sequence="rising", type_reversibility="0.008", **TYPE_TEST)).warnings
    assert [warning.arguments["series"] for warning in warnings] == ["x2", "x3", "x4", "x5", "x6"]


@pytest.mark.parametrize(
    ("parameters", "kind", "met", "warnings"),
    [
        ({}, "A", None, 0),
        (
            {"reference_class": "00", "W_reference_transducer": "0.0006", "W_transfer_transducer": "0.0004"},
            "A",
            True,
            0,
        ),
        ({"W_reference": "0.0025", "reference_class": "0.5"}, "A", False, 1),
        ({"W_reference": "0.003", "reference_class": "0.5", "W_reference_transducer": "0.0012"}, "B", True, 0),
        (
            {"W_reference": "0.005", "W_reference_transducer": "0.0013", "W_transfer_transducer": "0.0009"},
            "B",
            False,
            2,
        ),
        ({"W_reference": "0.006", "reference_class": "1", "W_transfer_transducer": "0.0016"}, "C", True, 0),
        ({"W_reference": "0.0005"}, "A", None, 1),
    ],
)
def test_the_reference_is_checked_against_table_5(parameters, kind, met, warnings):
    outcome = evaluate(paper(**parameters))
    check = outcome.results["reference_check"]
    assert (check["type"], check["met"], len(outcome.warnings)) == (kind, met, warnings)


@pytest.mark.parametrize(
    ("table", "row", "column", "value"),
    [
        ("steps", 3, "x4", None),
        ("steps", 3, "x2", "n/m"),
        ("steps", 5, "x3", "19496"),
        ("steps", 1, "x1", "0"),
        ("steps", 1, "force", "0"),
        ("steps", 4, "force", "3.0"),
        ("steps", 4, "force", "-4"),
        ("zeros", 2, "series", "x1"),
        ("zeros", 3, "after", None),
    ],
)
def test_a_bad_cell_is_refused_at_its_place(table, row, column, value):
    document = paper()
    document["tables"][table][row - 1][column] = value
    assert place_of_refusal(document) == (table, row, column)


@pytest.mark.parametrize("parameter", [{"range_start": "11"}, {"W_reference": None}, {"temperature_change": None}])
def test_a_bad_parameter_is_refused_by_name(parameter):
    assert place_of_refusal(paper(**parameter)) == ("parameters", None, *parameter)


def test_a_cubic_needs_four_steps():
    document = paper()
    del document["tables"]["steps"][3:]
    assert place_of_refusal(document) == ("steps", None, None)


def test_a_lost_digit_is_warned_of():
    document = paper()
    document["tables"]["steps"][4]["x2"] = "-1950"
    not_growing, at_its_cell, _uncertainty = evaluate(document).warnings
    assert not_growing == "Series x2 does not grow from row 4 to row 5. Check these readings."
    assert "row 5, 0°, rising again: -1950 pC" in at_its_cell


def test_the_change_in_temperature_comes_from_the_ambient_record():
    document = paper(temperature_change=None)
    document["tables"]["ambient"] = [{"temperature": "21.6"}, {"temperature": "21.1"}]
    assert each(document, "W")[3] == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED))
    document["parameters"]["temperature_change"] = "0.2"
    assert "changed by 0.5 K" in evaluate(document).warnings[0]


def test_a_temperature_coefficient_in_the_wrong_unit_is_warned_of():
    assert "15 %/K" in evaluate(paper(temperature_coefficient="0.15")).warnings[0]


def test_one_certified_value_stands_for_the_range():
    machine = standard([{"nominal": "10000", "U": "15", "k": "3"}], unit="N", accuracy_class="0,5")
    thermometer = standard([{"nominal": "20", "U": "0.1"}], unit="kg")
    entries = PROCEDURE.from_standards({"force_unit": "kN"}, [machine, thermometer])
    assert entries.parameters == {"W_reference": "0.001", "reference_class": "0.5"}
    assert entries.tables == {"reference_forces": []}


def test_several_certified_values_apply_step_by_step():
    values = [{"nominal": "2000", "U": "6"}, {"nominal": "5000", "U": "10"}, {"nominal": "9000", "U": "9"}]
    document = paper(W_reference=None)
    document["tables"] |= PROCEDURE.from_standards({"force_unit": "kN"}, [standard(values, unit="N")]).tables
    assert each(document, "W_reference") == pytest.approx([0.006, *[0.003] * 3, *[0.002] * 4, 0.001, 0.001])
    assert each(document, "W")[3] == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED - 0.0005**2 + 0.0015**2))
    assert "1; 10 kN" in evaluate(document).warnings[0]
    document["parameters"]["W_reference"] = "0.0025"
    assert each(document, "W_reference")[3:5] == [0.003, 0.0025]


def test_a_step_takes_the_standard_that_covers_it():
    small = standard([{"nominal": "1", "U": "0.001"}, {"nominal": "5", "U": "0.005"}], name="Small")
    large = standard([{"nominal": "5", "U": "0.02"}, {"nominal": "10", "U": "0.02"}], name="Large")
    document = paper(W_reference=None)
    document["tables"] |= PROCEDURE.from_standards({}, [small, large]).tables
    assert each(document, "W_reference") == [*[0.001] * 4, *[0.004] * 5, 0.002]


def test_a_laid_out_sheet_evaluates_once_its_readings_are_typed():
    parameters = PARTICULARS | PROCEDURE.from_item(Item(unit="kN", capacity=Decimal("10.0")))
    parameters |= PROCEDURE.from_standards(parameters, [standard([{"nominal": "10", "U": "0.01"}])]).parameters
    parameters["signal_unit"] = "pC"
    tables, typed = laid_out(DKD, parameters), paper()["tables"]
    assert tables["steps"][-1] == {"force": "10", "x4": "n/m", "x6": "n/m"}
    for name in ("steps", "zeros"):
        tables[name] = [readings | planned for planned, readings in zip(tables[name], typed[name], strict=True)]
    outcome = evaluate({"procedure": PROCEDURE.slug, "parameters": parameters, "tables": tables})
    assert outcome.results["points"][3]["W"] == pytest.approx(2 * math.sqrt(0.0005**2 + OBSERVED))
    assert outcome.warnings == ["No temperature coefficient is given, so the budget has no term for temperature."]


def test_expectations_flag_a_slip_and_nothing_else():
    def suspects(document):
        calibration = read(document, unfinished=True)
        return [
            (expected.table, expected.position, expected.column)
            for expected in PROCEDURE.expectations(calibration)
            if expected.value is not None
            and (typed := calibration.tables[expected.table][expected.position - 1].optional(expected.column))
            and abs(typed - expected.value) > expected.tolerance
        ]

    document = paper()
    assert suspects(document) == []
    document["tables"]["steps"][5]["x3"] = "-24308"
    document["tables"]["zeros"][1]["after"] = "-300"
    assert suspects(document) == [("steps", 6, "x3"), ("zeros", 2, "after")]
    assert suspects({"procedure": PROCEDURE.slug, "tables": {"steps": [{}, {"force": "1"}], "zeros": [{}]}}) == []


def test_the_calculator_turns_a_deflection_into_a_force():
    between = convert(paper(), indication="-17453", zero="100", temperature_difference="2")
    assert between.value == pytest.approx(4.5, abs=1e-3)
    assert between.U / between.value == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED + 0.003**2 / 3))
    assert between.in_range
    assert not convert(paper(), indication="-3900").in_range
    assert convert(paper(model="transfer-coefficient"), indication="-17553").value == pytest.approx(17553 / 3909.30476)
    with pytest.raises(InputError, match="direction"):
        convert(paper(), indication="17553")


# The paper's table 5, by columns and in per cent. Type C has no upper end.
TABLE_5 = {
    "type": ("A", "B", "C"),
    "W_from": ("0.10", "0.2501", "0.5001"),
    "W_to": ("0.25", "0.5", "99"),
    "class": ("00", "0.5", "1"),
    "next_worse_class": ("0.5", "1", "2"),
    "W_reference_transducer": ("0.06", "0.12", "0.24"),
    "W_transfer_transducer": ("0.04", "0.08", "0.16"),
}


@pytest.mark.parametrize("end", ["W_from", "W_to"])
@pytest.mark.parametrize("index", range(3))
def test_every_cell_of_table_5(index, end):
    row = {name: cells[index] for name, cells in TABLE_5.items()}
    limits = {name: Decimal(row[name]) / 100 for name in ("W_reference_transducer", "W_transfer_transducer")}
    on_the_limits = limits | {"reference_class": row["class"]}

    def checked(**given):
        outcome = evaluate(paper(W_reference=Decimal(row[end]) / 100, **given))
        return outcome.results["reference_check"], [one for one in outcome.warnings if not is_implausibility(one)]

    recommended = on_the_limits | {name: float(limit) for name, limit in limits.items()}
    assert checked(**on_the_limits) == ({"type": row["type"], "recommended": recommended, "met": True}, [])
    check, (warning,) = checked(reference_class=row["next_worse_class"])
    assert check["met"] is False
    assert warning.endswith(f"of class {row['class']}, not {row['next_worse_class']}.")
    for name, limit in limits.items():
        check, (warning,) = checked(**{name: limit + Decimal("0.000001")})
        assert check["met"] is False
        assert warning.endswith(f"W = {row[name]}01 %. Type {row['type']} allows {row[name]} % at most.")


def test_a_machine_better_than_table_5_is_warned_of_but_can_meet_it():
    outcome = evaluate(paper(W_reference="0.000999", reference_class="00"))
    assert outcome.results["reference_check"]["met"] is True
    assert ["better than 0.10 %" in warning for warning in outcome.warnings] == [True]


def test_the_smallest_uncertainty_of_the_machine_decides_its_type():
    document = paper(W_reference=None)
    document["tables"]["reference_forces"] = [{"force": "1", "W": "0.006"}, {"force": "10", "W": "0.003"}]
    assert evaluate(document).results["reference_check"]["type"] == "B"


def test_the_worst_class_of_the_force_standards_is_proposed():
    standards = [standard([], accuracy_class=name) for name in ("00", "1", "0.5", "E2")]
    weights = standard([], unit="kg", accuracy_class="2")
    assert PROCEDURE.from_standards({}, [*standards, weights]).parameters == {"reference_class": "1"}
    assert PROCEDURE.from_standards({}, [weights]).parameters == {}


@pytest.mark.parametrize(
    ("model", "own"),
    [
        ("force", {"K_{anp}": 0.0004, "K_{inp}": INTERPOLATION / math.sqrt(6)}),
        ("transfer-coefficient", {"G": 0.0002, "V_{Sp}": 0.0003}),
    ],
)
def test_the_budget_has_the_lines_of_tables_1_and_2(model, own):
    budget = each(paper(model=model, W_adapter="0.0008", W_gain="0.0004", W_supply="0.0006"), "budget")[3]
    rectangular = {"K_{T}": 0.0015 * 0.5, "K_{zer}": ZERO, "K_{rep}": REPEATABILITY, "K_{rev}": REVERSIBILITY}
    expected = {"F_{ref}": 0.0005, "K_{anz}": 0.0001, "K_{rot}": REPRODUCIBILITY / math.sqrt(2)}
    expected |= {symbol: a / math.sqrt(3) for symbol, a in rectangular.items()}
    assert {line["symbol"]: line["u"] for line in budget} == pytest.approx(expected | own, rel=1e-5)


def test_the_declared_range_starts_at_a_fifth_of_the_largest_force():
    def start(forces):
        return evaluate(perfect(forces, DKD)).results["declared"]["from_force"]

    assert start([199, 200, 500, 1000]) == 200
    assert start([-199, -200, -500, -1000]) == -200
    assert start([Decimal("0.6"), 1, 2, 3]) == 0.6  # 0.2 · 3 is a little more than 0.6 in binary


def bent(model):
    """Without errors, except that the deflection at 40 kN is 1 % high in every series."""
    document = perfect([10, 20, 30, 40], DKD, model=model)
    document["tables"]["steps"][3] |= dict.fromkeys(SERIES, 404)
    return document


def test_the_transfer_coefficient_leaves_the_curvature_in_the_interval():
    document, E = bent("transfer-coefficient"), (1000 + 4000 + 9000 + 16160) / 3000
    intervals = [0.001 + 1 - 10 / E] * 3 + [0.001 + 10.1 / E - 1]
    assert each(document, "W_interval") == pytest.approx(intervals)
    assert evaluate(document).results["declared"]["W_interval"] == pytest.approx(intervals[0])
    assert [point.tested for point in statement(document).points[2:]] == pytest.approx([300 - 30 * E, 404 - 40 * E])
    assert [convert(document, F * E).U / F for F in (35, 40.05)] == pytest.approx(intervals[2:])


def test_a_difference_in_temperature_needs_a_coefficient():
    document = paper(temperature_coefficient=None)
    assert convert(document, -17553, temperature_difference="0").in_range
    with pytest.raises(InputError, match="column temperature_difference"):
        convert(document, -17553, temperature_difference="1")


def test_negative_forces_are_plotted_and_converted_by_their_size():
    document = with_negative_forces(paper())
    assert {series.x[0] for series in plots(document)["deviations"].series} == {1}
    assert printed_column(document, "errors", "F")[0] == "-1"
    found = convert(document, -17553)
    assert (found.value, found.in_range) == (pytest.approx(-4.5, abs=1e-3), True)
    assert found.U / -found.value == pytest.approx(2 * math.sqrt(CERTIFIED + OBSERVED))


def test_the_unit_of_the_sensitivity_brackets_a_quotient():
    assert statement(paper(signal_unit="mV/V")).extras[0].quantity.unit == "(mV/V)/kN"


@pytest.mark.parametrize(("sequence", "top"), [("rising", {}), ("rising-falling", {"x1_falling": "n/m"})])
def test_a_shortened_sequence_is_laid_out_with_one_zero(sequence, top):
    tables = laid_out(DKD, {"sequence": sequence, "capacity": "10"})
    assert (tables["steps"][-1], tables["zeros"]) == ({"force": "10"} | top, [{"series": "x1"}])
