import copy
import math
from decimal import Decimal

import pytest

from tests.support.forces import MACHINE, SERIES, each, laid_out, plots, printed_column, statement, with_negative_forces
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference
from uncertainty.procedures.base.calibration import clean_rows
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.force_machine_sit import PROCEDURE

# Means of 0.99996, 1.00012 and 1.00004, so that the reference value is 1.
READINGS = {
    "before": ("0.99996", "0.99998", "0.99995", "1.00005", "0.99997", "1.00009"),
    "machine": ("1.00010", "1.00016", "1.00011", "1.00028", "1.00015", "1.00034"),
    "after": ("1.00004", "1.00000", "1.00002", "1.00014", "1.00006", "1.00020"),
}
HALF_WIDTHS = {
    "drift": 4e-5,
    "transfer_repeatability": 2e-5,
    "deviation": 12e-5,
    "repeatability": 3e-5,
    "hysteresis": 18e-5 - 12e-5,
}


def example(name="deadweight", **parameters):
    document = copy.deepcopy(all_examples()[f"force-machine-{name}"].document)
    document["parameters"] |= parameters
    return document


def stages(force, scale=1, name=None, without=()):
    return [
        {"stage": stage, "force": force, "transfer_standard": name}
        | {x: Decimal(cell) * scale for x, cell in zip(SERIES, cells, strict=True) if x not in without}
        for stage, cells in READINGS.items()
    ]


def compared(rows, **parameters):
    parameters = {"machine": "lever", "W_standard_machine": "2e-5"} | parameters
    return {"procedure": PROCEDURE.slug, "parameters": parameters, "tables": {"comparison": rows}}


def standard(name, *values):
    rows = clean_rows(CERTIFIED_VALUES, [{"nominal": nominal, "U": U} for nominal, U in values])
    return Reference(name=name, unit="kN", accuracy_class="", values=rows)


@pytest.mark.parametrize("scale", [1, -2])
def test_half_widths_come_from_the_readings(scale):
    lower, top = evaluate(compared(stages(50, scale) + stages(100, 2 * scale, without=("x4", "x6")))).results["points"]
    assert {name: lower[name] for name in HALF_WIDTHS} == pytest.approx(HALF_WIDTHS)
    assert lower["comparison"]["relative_deviation"] == pytest.approx(12e-5)
    assert lower["W_bmc"] == pytest.approx(2e-5 * math.sqrt(1 + 4 / 9 + 16 / 6 + 144 / 6 + 9 / 3 + 36 / 3))
    assert top["hysteresis"] == 0


def test_rectangular_drift_and_more_positions():
    point = evaluate(example(drift_distribution="rectangular", positions=4)).results["points"][0]
    assert point["W_tsd"] == pytest.approx(2e-5 * math.sqrt(9 / 3 + 1 / 12))


def test_transfer_standards_overlap_and_the_less_favourable_is_stated():
    small = stages(10, name="Small") + stages(20, 2, "Small", without=("x4", "x6"))
    large = stages(20, name="Large") + stages(50, 2, "Large", without=("x4", "x6"))
    large[-1]["W_standard_machine"] = "2e-4"
    document = compared(small + large)
    results = evaluate(document).results
    assert [point["W_standard_machine"] for point in results["points"]] == [2e-5, 2e-5, 2e-5, 2e-4]
    assert results["declared"]["at_force"] == 50
    points = PROCEDURE.statements(read(document), results)[0].points
    assert [(point.at, point.details.transfer_standard) for point in points] == [
        (10, "Small"),
        (20, "Large"),
        (50, "Large"),
    ]


def test_fewer_than_three_positions_are_warned_of():
    assert evaluate(example()).warnings == []
    outcome = evaluate(compared(stages(50, without=("x5", "x6")), positions=2))
    assert outcome.results["points"][0]["comparison"]["mean_machine"] == pytest.approx(1.000105)
    assert "three angular positions" in outcome.warnings[0]


@pytest.mark.parametrize(("machine", "limit"), [("lever", "0.01"), ("hydraulic", "0.01"), ("build-up", "0.05")])
def test_a_result_better_than_table_i_is_warned_of(machine, limit):
    (warning,) = evaluate(example(machine=machine, W_reference_transducer="1e-4", W_instability="1e-4")).warnings
    assert f"At 100 kN the result is better than {limit} %" in warning


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (compared([]), "table comparison: Give the readings"),
        (compared(stages(50)[:2]), "row 1, column stage: .*after"),
        (compared(stages(50) + stages(50)), "row 4, column force: Row 1"),
        (compared(stages(50, without=("x5",))), "row 1, column x5"),
        (compared(stages(50, without=("x4", "x6")) + stages(100)), "row 1, column x4"),
        (compared(stages(50)[:2] + stages(50, -1)[2:]), "row 3, column x1: .*sign"),
        (compared(stages(50) + stages(-100)), "row 4, column force: .*change sign"),
        (compared(stages(50), W_standard_machine=None), "parameter W_standard_machine"),
        (example(machine="build-up"), "parameter W_reference_transducer"),
        (example() | {"tables": example()["tables"] | {"comparison": stages(100)}}, "given twice"),
    ],
)
def test_an_incomplete_comparison_is_refused_at_its_place(document, message):
    with pytest.raises(InputError, match=message):
        evaluate(document)


def test_the_capability_flows_into_a_transducer_calibrated_on_the_machine():
    machine = example()
    machine["tables"]["half_widths"][0]["force"] = "10"
    machine["tables"]["half_widths"] += example("deadweight-large")["tables"]["half_widths"]
    statement = PROCEDURE.statements(read(machine), evaluate(machine).results)[0]
    assert [(point.at, point.value) for point in statement.points] == [(10, 10), (100, 100)]
    certified = standard("Machine", *((point.at, point.U) for point in statement.points))

    transducer = copy.deepcopy(all_examples()["force-iso-376-case-d"].document)
    del transducer["parameters"]["W_reference"]
    transducer["tables"] |= get_procedure("force-iso-376").from_standards(transducer["parameters"], [certified]).tables
    reference = [2 * point["budget"][0]["u"] for point in evaluate(transducer).results["points"]]
    assert reference == pytest.approx([5.4e-5, *[9.5e-5] * 9], abs=0.05e-5)  # table 5 of the guide


def test_the_sheet_is_laid_out_from_the_transfer_standards():
    references = [standard("Small", (10, "0.0003"), (20, "0.0004")), standard("Large", (50, "0.001"), (100, "0.002"))]
    parameters = PROCEDURE.from_item(Item(unit="kN", capacity=Decimal(50)))
    parameters |= PROCEDURE.from_standards(parameters, references).parameters
    assert parameters["W_standard_machine"] == "0.00003"
    rows = [
        dict(zip(SERIES, READINGS[row["stage"]], strict=True)) | row
        for row in laid_out(MACHINE, parameters, references)["comparison"]
    ]
    points = evaluate(compared(rows, **parameters)).results["points"]
    assert [(point["transfer_standard"], point["force"]) for point in points] == [
        ("Small", 10),
        ("Small", 20),
        ("Large", 50),
    ]
    assert [point["hysteresis"] for point in points] == pytest.approx([6e-5, 0, 0])


def test_expectations_keep_transfer_standards_apart():
    calibration = read(compared(stages(50, name="Small") + stages(50, 2, "Large")), unfinished=True)
    expected = {one.position: one.value for one in PROCEDURE.expectations(calibration) if one.column == "x2"}
    assert expected == pytest.approx({1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2}, rel=1e-3)


def only_the_standard_machine(W, *forces, **parameters):
    """Half-widths of zero, so that W_bmc is W."""
    rows = [{"force": force} | dict.fromkeys(HALF_WIDTHS, 0) for force in forces or [100]]
    return compared([], W_standard_machine=W, **parameters) | {"tables": {"half_widths": rows}}


# The guide's table I, in per cent.
@pytest.mark.parametrize(
    ("machine", "expected"),
    [("deadweight", "0.005 0.01"), ("hydraulic", "0.01 0.05"), ("lever", "0.01 0.05"), ("build-up", "0.05 0.5")],
)
def test_every_cell_of_table_i(machine, expected):
    lowest, highest = (Decimal(cell) / 100 for cell in expected.split())
    parameters = {"machine": machine, "W_reference_transducer": "0", "W_instability": "0"}
    outcome = evaluate(only_the_standard_machine(lowest, **parameters))
    assert outcome.results["typical"] == {"lowest": float(lowest), "highest": float(highest)}
    assert outcome.warnings == []
    (warning,) = evaluate(only_the_standard_machine(lowest * Decimal("0.999"), 10, 20, **parameters)).warnings
    assert f"At 10; 20 kN the result is better than {expected.split()[0]} %" in warning


def test_the_declared_range_runs_over_all_forces():
    document = with_negative_forces(only_the_standard_machine("2e-4", 50, 10, 20, 100))
    document["tables"]["half_widths"][2]["W_standard_machine"] = "3e-4"
    declared = evaluate(document).results["declared"]
    assert declared == {"W": pytest.approx(3e-4), "at_force": -20, "from_force": -10, "to_force": -100}
    stated = statement(document)
    assert [(point.at, point.value) for point in stated.points] == [(F, F) for F in (10, 20, 50, 100)]
    assert (stated.at.symbol, stated.declared_from, stated.points[1].U) == ("|F|", 10, pytest.approx(0.006))
    assert plots(document)["capability"].series[0].x == [10, 20, 50, 100]
    assert printed_column(document, "half_widths", "a_{drift}") == ["0"] * 4


def test_the_two_tables_share_one_direction():
    document = only_the_standard_machine("2e-4", "0.5")
    document["tables"]["comparison"] = stages("0.2")
    assert each(document, "force") == [0.2, 0.5]
    document["tables"]["comparison"] = stages("-0.2")
    with pytest.raises(InputError, match=r"comparison, row 1, column force: .*change sign"):
        evaluate(document)


def test_the_larger_uncertainty_of_two_standard_machines_counts():
    rows = stages(50)
    rows[0]["W_standard_machine"], rows[2]["W_standard_machine"] = "3e-5", "1e-5"
    assert each(compared(rows), "W_standard_machine") == [3e-5]


def test_a_machine_that_falls_short_has_the_same_half_widths():
    """The readings, mirrored about the reference value."""
    rows = [row | {x: 2 - row[x] for x in SERIES} for row in stages(50)]
    (point,) = evaluate(compared(rows)).results["points"]
    assert {name: point[name] for name in HALF_WIDTHS} == pytest.approx(HALF_WIDTHS)
    means = {"mean_before": 1.00004, "mean_machine": 0.99988, "mean_after": 0.99996, "reference": 1}
    assert point["comparison"] == pytest.approx(means | {"relative_deviation": -12e-5})


def test_in_one_position_the_falling_series_follows_the_repeated_one():
    (point,) = evaluate(compared(stages(50, without=("x3", "x5", "x6")), positions=1)).results["points"]
    assert (point["positions"], point["hysteresis"]) == (1, pytest.approx(12e-5 - (7e-5 + 14e-5) / 2))


@pytest.mark.parametrize(("given", "n", "warned"), [(2, 2, "at least three"), (3, 3, None), (4, 3, "holds three")])
def test_three_measured_positions_all_count_in_the_mean(given, n, warned):
    outcome = evaluate(compared(stages(50), positions=given))
    (point,) = outcome.results["points"]
    assert (point["positions"], point["comparison"]["mean_machine"]) == (n, pytest.approx(1.00012))
    assert [warned in warning for warning in outcome.warnings] == ([True] if warned else [])
    assert evaluate(example(positions=4)).warnings == []


def test_a_deflection_of_zero_is_refused():
    rows = stages(50, Decimal("0.1"))
    rows[1]["x2"] = "0"
    with pytest.raises(InputError, match="row 2, column x2: The deflection is zero"):
        evaluate(compared(rows))


def test_deviations_are_plotted_for_each_transfer_standard():
    document = with_negative_forces(compared(stages(10) + stages(20, 2) + stages(50, name="Large")))
    unnamed, large = plots(document)["deviations"].series
    assert (unnamed.label, unnamed.x, large.label, large.x) == ("Transfer standard", [10, 20], "Large", [50])
    assert large.y == pytest.approx([0.012])
    assert list(large.U) == pytest.approx([0.002 * math.sqrt(1 + 4 / 9 + 16 / 6)])
    assert list(plots(example())) == ["capability"]


def test_half_widths_are_laid_out_for_the_certified_forces_that_the_machine_reaches():
    references = [standard("Only", (100, "0.01"), (20, "0.01"), (5, "0.01"), (20, "0.02"))]

    def forces(parameters, **options):
        rows = laid_out(MACHINE, parameters, references, entry="half_widths", step_count="2", **options)["half_widths"]
        assert {row["transfer_standard"] for row in rows} == {"Only"}
        return [row["force"] for row in rows]

    assert forces({}) == ["5", "20", "100"]
    assert forces({"capacity": "100"}, largest_force="20") == ["5", "20"]
    assert forces({"capacity": "19"}) == ["9.5", "19"]  # one certified force is no range


@pytest.mark.parametrize(("positions", "left_out"), [("1", "x3 x5 x6"), ("2", "x5 x6"), ("3", "")])
def test_fewer_positions_leave_series_out(positions, left_out):
    rows = laid_out(MACHINE, {"positions": positions, "capacity": "10"}, step_count="2")["comparison"]
    assert rows[0] == {"stage": "before", "force": "5"} | dict.fromkeys(left_out.split(), "n/m")
    assert rows[-1] == {"stage": "after", "force": "10"} | dict.fromkeys([*left_out.split(), "x4", "x6"], "n/m")


def test_without_certified_forces_no_uncertainty_is_proposed():
    assert PROCEDURE.from_standards({}, [standard("Uncertified")]).parameters == {}
