"""Laying out a balance's sheet, catching slips on it, and printing its results."""

import re
from decimal import Decimal
from itertools import pairwise

import pytest
from django.utils.html import strip_tags

from tests.support.balances import FULL_SET, example, filled, laid_out, weight_set
from uncertainty.errors import InputError
from uncertainty.presentation.report import results_html
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference
from uncertainty.procedures.base.calibration import clean_rows
from uncertainty.procedures.shared.weighing.oiml import class_named

GUIDE = {"capacity": "4100", "resolution": "0.01"}
TWO_RANGES = GUIDE | {"range_type": "multi-interval", "capacity_1": "1000", "resolution_2": "0.1"}


def test_the_default_sheet_is_the_guides_example():
    sheet = laid_out("balance-sit", GUIDE, [weight_set([100, 200, 200, 500, 1000, 2000, 2000])])
    guide = example("balance-sit-table")["tables"]
    assert sheet["parameters"]["eccentricity_load"] == "2000"
    for table in ("eccentricity", "repeatability", "linearity"):
        plan = [{name: str(cell) for name, cell in row.items() if name != "reading"} for row in guide[table]]
        assert sheet["tables"][table] == plan


@pytest.mark.parametrize("slug", ["balance-sit", "balance-cg-18"])
@pytest.mark.parametrize(
    "parameters",
    [
        {"capacity": "220", "resolution": "0.001"},
        {"capacity": "620", "resolution": "0.01"},
        {"unit": "kg", "capacity": "8.2", "resolution": "0.0001"},
        {"unit": "mg", "capacity": "52000", "resolution": "0.1"},
        TWO_RANGES,
    ],
)
def test_a_sheet_evaluates_once_its_readings_are_typed(slug, parameters):
    outcome = evaluate(filled(laid_out(slug, parameters)))
    assert outcome.results["points"][-1]["load"] >= 0.95 * float(parameters["capacity"])
    assert not outcome.warnings


@pytest.mark.parametrize("directions", ["both", "up", "down"])
@pytest.mark.parametrize("parameters", [GUIDE, TWO_RANGES])
def test_cumulative_loads_only_add_pieces(parameters, directions):
    sheet = laid_out("balance-sit", parameters | {"loading": "cumulative"}, directions=directions)
    for row, following in pairwise(sheet["tables"]["linearity"]):
        smaller, larger = sorted((row, following), key=lambda each: Decimal(each["load"]))
        assert not smaller.get("weights") or set(smaller["weights"].split("+")) <= set(larger["weights"].split("+"))
    assert evaluate(filled(sheet)).results["points"][-1]["load"] >= 4000


@pytest.mark.parametrize(
    ("scheme", "positions", "load"),
    [
        ("three-zones", "12341", "2000"),
        ("supports", "12345671", "1000"),
        ("hook", "12341", "4000"),
        ("rail", "1231", "4000"),
        ("vessel", "1234561", "500"),
    ],
)
def test_eccentricity_schemes(scheme, positions, load):
    sheet = laid_out("balance-sit", GUIDE | {"eccentricity_scheme": scheme, "support_points": "6"})
    assert "".join(row["position"] for row in sheet["tables"]["eccentricity"]) == positions
    assert sheet["parameters"]["eccentricity_load"] == load


def test_further_loads_join_the_plan():
    rows = laid_out("balance-cg-18", GUIDE, further_loads="15; 250")["tables"]["indications"]
    assert rows[1:3] == [{"load": "15", "weights": "10+5"}, {"load": "250", "weights": "200+50"}]
    with pytest.raises(InputError, match="between zero and the capacity"):
        laid_out("balance-cg-18", GUIDE, further_loads="5000")


def test_a_plan_that_could_not_be_evaluated_is_refused():
    with pytest.raises(InputError, match="give 4 loads"):
        laid_out("balance-sit", GUIDE, [weight_set([1000, 2000])])
    with pytest.raises(InputError, match="needs 10"):
        laid_out("balance-sit", GUIDE | {"method": "polynomial"}, loads="6")


def test_weights_are_converted_and_marked_apart():
    sets = [weight_set([1, 1], unit="kg"), weight_set([20], unit="°C"), weight_set([1000], accuracy_class="steel")]
    rows = get_procedure("balance-sit").from_standards({"unit": "g"}, [*sets, weight_set([1], unit="kg")])
    found = [(row["id"], row["nominal"], row.get("accuracy_class")) for row in rows.tables["weights"]]
    assert found == [
        ("1000", "1000", "E2"),
        ("1000*", "1000", "E2"),
        ("1000(3)", "1000", None),
        ("1000(4)", "1000", "E2"),
    ]
    assert Decimal(rows.tables["weights"][0]["U"]) == Decimal("0.0002")


@pytest.mark.parametrize(
    ("text", "name"), [("OIML f1", "F1"), ("E₂", "E2"), ("M1-2", ""), ("E2 and F1", ""), ("E3", "")]
)
def test_class_in_a_registers_text(text, name):
    assert class_named(text) == name


def test_parameters_come_from_the_register():
    from_item = get_procedure("balance-sit").from_item
    item = Item(unit="kg", capacity=Decimal("60.000"), resolution=Decimal("1E-3"))
    assert from_item(item) == {"unit": "kg", "capacity": "60", "resolution": "0.001"}
    assert from_item(Item(unit="kN", capacity=Decimal(10))) == {}


def test_the_register_may_know_little_or_spell_micrograms_otherwise():
    from_item = get_procedure("balance-cg-18").from_item
    assert from_item(Item(capacity=Decimal(5))) == {"capacity": "5"}
    assert from_item(Item(unit="ug")) == {"unit": "µg"}


def test_weights_are_copied_with_what_their_certificate_states():
    values = [
        {"nominal": "0"},
        {"id": "A+", "nominal": "0.5", "value": "0.5001", "k": "3", "dof": "9"},
        {"nominal": "1"},
    ]
    reference = Reference(name="Set", unit="g", accuracy_class="", values=clean_rows(CERTIFIED_VALUES, values))
    assert get_procedure("balance-sit").from_standards({}, [reference]).tables["weights"] == [
        {"id": "A⁺", "nominal": "0.5", "conventional_mass": "0.5001", "k": "3", "dof": "9"},
        {"id": "1", "nominal": "1", "k": "2"},
    ]


def expectations(document, table):
    found = get_procedure(document["procedure"]).expectations(read(document, unfinished=True))
    return [(each.value, each.tolerance) for each in found if each.table == table]


def test_a_reading_is_expected_near_the_certified_mass_with_room_for_a_real_error():
    document = example("balance-cg-18-room-known")
    # Ten times the sum of 20 ppm and the median error, which lies between 6.67 ppm at 150 g and 7 ppm at 100 g.
    expected = [(0, 0.001), (99.9999, 0.02683), (220.0001, 0.05903)]
    assert expectations(document, "indications")[::2] == [pytest.approx(one, abs=1e-5) for one in expected]
    document["parameters"]["weight_values"] = "nominal"
    assert expectations(document, "indications")[2] == pytest.approx((100, 0.02618), abs=1e-5)  # 6.18 ppm


def test_an_unfinished_sheet_expects_the_nominal_load():
    document = example("balance-cg-18-room-known", eccentricity_load=None)
    document["tables"]["weights"][0]["id"] = "100"
    del document["tables"]["indications"][0]["load"], document["tables"]["repeatability"][0]["load"]
    assert [value for value, _tolerance in expectations(document, "indications")] == [50, 100, 150, 220]
    assert (len(expectations(document, "repeatability")), expectations(document, "eccentricity")) == (4, [])


def test_three_readings_of_a_load_set_what_is_expected_of_the_rest():
    document = laid_out("balance-sit", GUIDE)
    rows = document["tables"]["repeatability"]
    for row, reading in zip(rows, ["0.05", "2001", "0.05", "2002", "0.05"], strict=False):
        row["reading"] = reading
    assert expectations(document, "repeatability")[10:12] == [(0, 0.1), (2000, 20)]  # the last zero, and the first load
    rows[5]["reading"] = "2009"
    assert expectations(document, "repeatability")[10:12] == [(0, 0.1), (2002, 0.1)]


def test_the_expected_step_is_that_of_the_loads_interval():
    document = laid_out("balance-cg-18", TWO_RANGES)
    found = get_procedure("balance-cg-18").expectations(read(document, unfinished=True))
    steps = {each.value: str(each.resolution) for each in found if each.table == "indications"}
    assert (steps[0], steps[1000], steps[4000]) == ("0.01", "0.01", "0.1")


def suspects(document):
    calibration = read(document, unfinished=True)
    cells = (
        (each, calibration.tables[each.table][each.position - 1].optional(each.column))
        for each in get_procedure(document["procedure"]).expectations(calibration)
    )
    return [(each.table, each.position) for each, x in cells if x is not None and abs(x - each.value) > each.tolerance]


def test_slips_are_flagged_and_good_readings_are_not():
    assert suspects(example("balance-cg-18-room-known")) == []
    assert suspects(laid_out("balance-sit", GUIDE, [FULL_SET])) == []
    assert suspects({"procedure": "balance-sit"}) == []
    document = example("balance-sit-table")
    document["tables"]["repeatability"][3]["reading"] = "2000.20"
    document["tables"]["linearity"][2]["reading"] = "1.00"
    document["tables"]["linearity"][3]["reading"] = "80.00"
    assert suspects(document) == [("repeatability", 4), ("linearity", 3), ("linearity", 4)]


def printed(document):
    html = results_html(get_procedure(document["procedure"]), read(document), evaluate(document).results, budgets=False)
    return " ".join(strip_tags(html).split())


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (
            example("balance-sit-table"),
            ["uE = 0.023 g", "above three times", "uB = 0.0069 g", "Zmax = 0.01 g", "no effect found", "0.063"],
        ),
        (example("balance-sit-polynomial"), ["3.596331", "−5.838047", "ν = 18", "−0.0323", "not included"]),
        (example("balance-sit-model-variance", degree="4"), ["Standard deviation of the model", "ψα(i; j)"]),
        (example("balance-cg-18-room-known"), ["220.0014", "0.00098", "6.709", "Rmin = 0.073 g"]),
        (example("balance-cg-18-room-known", required_accuracy="1e-5"), ["cannot be reached"]),
        (example("balance-cg-18-room-unknown"), ["0.0039", "not estimated"]),
        (filled(laid_out("balance-sit", TWO_RANGES | {"method": "polynomial"})), ["corrections in range 2"]),
        (
            filled(
                laid_out("balance-sit", GUIDE | {"eccentricity_scheme": "none", "eccentricity_reason": "A <hopper>"})
            ),
            ["A &lt;hopper&gt;", "from table 5"],
        ),
    ],
)
def test_results_are_printed(document, expected):
    text = printed(document)
    assert [words for words in expected if words not in text] == []


def test_a_marking_is_printed_as_it_was_typed():
    document = example("balance-cg-18-room-known")
    document["tables"]["weights"][0]["id"] = "<m_{1}>"
    document["tables"]["indications"][4]["weights"] = "200+<m_{1}>"
    assert "200 + &lt;m_{1}&gt;" in printed(document)


def test_above_a_cubic_the_covariances_are_listed_with_15_digits():
    document = example("balance-sit-polynomial", degree="4")
    covariance = evaluate(document).results["polynomial"]["covariance"]
    listed = re.findall(r"α(\d)α(\d)(\S+) × 10−(\d+)", printed(document))
    expected = [(str(i), str(j), f"{covariance[i][j]:.14e}") for i in range(5) for j in range(i, 5)]
    assert [(i, j, f"{digits.replace('−', '-')}e-{power:0>2}") for i, j, digits, power in listed] == expected
