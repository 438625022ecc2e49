import copy
import math
from decimal import Decimal

import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.base.declaration import with_defaults
from uncertainty.procedures.examples import all_examples
from uncertainty.procedures.force_machine_sit import PROCEDURE

SERIES = ("x1", "x2", "x3", "x4", "x5", "x6")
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
    setup = Setup(
        parameters=Row("parameters", None, with_defaults(PROCEDURE.parameters, parameters)),
        options=Row("options", None, with_defaults(PROCEDURE.plan_options, {})),
        references=references,
    )
    rows = [
        dict(zip(SERIES, READINGS[row["stage"]], strict=True)) | row
        for row in PROCEDURE.lay_out(setup).tables["comparison"]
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
    expected = {each.position: each.value for each in PROCEDURE.expectations(calibration) if each.column == "x2"}
    assert expected == pytest.approx({1: 1, 2: 1, 3: 1, 4: 2, 5: 2, 6: 2}, rel=1e-3)
