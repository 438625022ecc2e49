"""Substitution, known air, convection, means and ranges by hand, beyond the validation examples."""

from decimal import Decimal
from math import sqrt

import pytest

from tests.support.balances import converted, example, filled, laid_out, refused, warns, weight_set
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.panels import Place
from uncertainty.procedures.shared.air import cipm_2007

METHOD = get_procedure("balance-cg-18")
BRIDGE, AIR, BY_HAND = (f"balance-cg-18-{name}" for name in ("weighbridge", "air-known", "ranges-by-hand"))
TONNES = weight_set([1000] * 10, unit="kg", accuracy_class="M1")
WEIGHBRIDGE = {"unit": "kg", "capacity": "30000", "resolution": "10"}


def changed(name, table=None, row=0, cells=None, **parameters):
    document = example(name, **parameters)
    if table:
        merged = document["tables"][table][row] | cells
        document["tables"][table][row] = {key: value for key, value in merged.items() if value is not None}
    return document


def term(document, point, symbol):
    return next(line["u"] for line in evaluate(document).results["points"][point]["budget"] if line["symbol"] == symbol)


def test_air_of_the_reference_conditions():
    assert cipm_2007(celsius=20, humidity=50, hectopascals=1013.25) == pytest.approx(1.199314, abs=1e-6)


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (changed(AIR, air_density=None), ("parameters", None, "air_density")),
        (changed(AIR, air_density="1173"), ("parameters", None, "air_density")),
        (changed(BY_HAND, "ambient", 0, {"pressure": "90500"}), ("parameters", None, "air_density")),
        (changed(BY_HAND, "ambient", 0, {"temperature": "1e6"}), ("parameters", None, "air_density")),
        (changed(AIR, room_temperature_range=None), ("parameters", None, "u_air_density")),
        (changed(AIR, weights_material=None), ("weights", 2, "density")),
        (changed(AIR, "weights", 1, {"density": "7950"}), ("weights", 2, "u_density")),
        (
            changed(AIR, "weights", 1, {"air_density_at_calibration": "0.7", "u_density": "900"}),
            ("weights", 2, "u_density"),
        ),
        (changed(AIR, convection_difference="-21"), ("parameters", None, "convection_difference")),
        (changed(BRIDGE, convection_difference="1"), ("parameters", None, "convection_difference")),
        (changed(BRIDGE, test_resolution="20"), ("parameters", None, "test_resolution")),
        (changed(BRIDGE, time_in_use="zero-return", zero_return=None), ("parameters", None, "time_in_use")),
        (changed(BRIDGE, time_in_use="hysteresis", use_temperature_range=None), ("parameters", None, "time_in_use")),
        (changed(BRIDGE, "indications", 0, {"substitute_reading": "0"}), ("indications", 1, "substitute_reading")),
        (changed(BRIDGE, "indications", 2, {"substitute_reading": "7500"}), ("indications", 3, "substitute_reading")),
        (changed(BRIDGE, "indications", 2, {"substitute_reading": None}), ("indications", 4, "weights")),
        (changed(BRIDGE, "indications", 3, {"load": "5000"}), ("indications", 4, "weights")),
        (changed(BRIDGE, "indications", 0, {"range": "1"}), ("repeatability", 1, "range")),
        (changed(BY_HAND, "indications", 1, {"range": None}), ("indications", 2, "range")),
        (changed(BY_HAND, "indications", 8, {"range": "1"}), ("indications", 9, "range")),
        (changed(BY_HAND, "indications", 8, {"range": "3"}), ("indications", 9, "range")),
        (changed(BY_HAND, range_type="multi-interval"), ("repeatability", 1, "range")),
    ],
)
def test_refusals_name_their_cell(document, place):
    assert refused(document)[0] == place


def test_each_range_by_hand_needs_a_series_of_its_own():
    document = example(BY_HAND)
    del document["tables"]["repeatability"][5:]
    assert refused(document)[0] == ("repeatability", None, "range")


def test_a_material_stands_in_for_missing_densities_only():
    document = changed(AIR, "weights", 2, {"density": "7950", "u_density": "70"}, weights_material="brass")
    corrections = [point["buoyancy_correction"] for point in evaluate(document).results["points"]]
    assert corrections[1] == pytest.approx(0.027 * 50 * (1 / 8400 - 1 / 8000))
    assert corrections[2] == pytest.approx(0.027 * 100 * (1 / 7950 - 1 / 8000))


@pytest.mark.parametrize(("kelvins", "milligrams"), [("1", 0.09), ("-2.5", 0.22), ("20", 1.05)])
def test_convection_takes_the_column_at_or_above(kelvins, milligrams):
    """At 220 g, made of 200 g and 20 g."""
    assert term(example(AIR, convection_difference=kelvins), 4, "δm_{conv}") == pytest.approx(
        milligrams / 1000 / sqrt(3)
    )


def test_thin_air_without_the_correction_is_a_warning():
    assert warns(example(BY_HAND, buoyancy_correction="false"), "1.065 kg/m³")
    assert not warns(example(BY_HAND), "kg/m³")
    assert warns(changed(BY_HAND, "ambient", 0, {"temperature": "35"}), "15 to 27 °C")


def test_a_model_uncertainty_lets_the_line_pass():
    """The guide's example H4 prints χ² = 7.3 for 0.05 mg."""
    assert warns(example("balance-cg-18-correlated-fit"), "χ² test")
    outcome = evaluate(example("balance-cg-18-correlated-fit", model_uncertainty="0.00005"))
    assert outcome.results["in_use"]["chi_square"] == pytest.approx(7.3, abs=0.05)
    assert not outcome.warnings


def test_creep_in_use_adds_to_beta():
    before, after = (evaluate(example(BRIDGE, time_in_use=one)).results["in_use"] for one in ("none", "zero-return"))
    assert after["beta"] ** 2 - before["beta"] ** 2 == pytest.approx((4 / 30000) ** 2 / 3)


def test_material_that_is_off_moves_the_reference_and_no_error():
    document = example(BRIDGE)
    rows = document["tables"]["indications"]
    rows[2]["substitute_reading"] = "9410"
    for row in rows[3:]:
        row |= {name: str(int(row[name]) - 600) for name in ("reading", "substitute_reading") if name in row}
    outcome = evaluate(document)
    assert [point["error"] for point in outcome.results["points"]] == [0, 2, 10, 15, 18, 25, 30]
    assert outcome.results["points"][-1]["reference_mass"] == 29410
    assert not outcome.warnings


def test_the_calculator_asks_for_the_range_and_uses_its_line():
    with pytest.raises(InputError, match="range"):
        converted(example(BY_HAND), indication="1000")
    fine, coarse = (converted(example(BY_HAND), indication="1000", range=number) for number in "12")
    assert (fine.value, fine.U) == pytest.approx((1000 - 0.020951, 2 * sqrt(0.0093095**2 + 0.035231**2)), abs=1e-5)
    assert (coarse.value, coarse.U) == pytest.approx((1000 - 0.034030, 2 * sqrt(0.08165**2 + 0.047298**2)), abs=1e-5)
    assert not converted(example(BY_HAND), indication="3000", range="1").in_range


def test_a_plan_with_substitution_reaches_the_capacity_and_waits_for_each_step():
    document = laid_out("balance-cg-18", WEIGHBRIDGE, [TONNES], substitution="true", further_loads="12000")
    rows = document["tables"]["indications"]
    assert [int(row["load"]) // 1000 for row in rows] == [0, 4, 10, 12, 14, 20, 24, 30]
    waited_for = [one for one in METHOD.bench.order(read(document, unfinished=True)) if one.column != "reading"]
    assert waited_for == [Place("indications", position, "substitute_reading") for position in (3, 6)]
    for one in waited_for:
        rows[one.position - 1]["substitute_reading"] = rows[one.position - 1]["load"]
    assert {point["error"] for point in evaluate(filled(document)).results["points"]} == {0}


def test_a_changed_load_on_top_of_material_gets_the_pieces_that_are_left():
    document = changed(BRIDGE, "indications", 5, {"load": "22000"})
    assert METHOD.bench.follow_up(read(document), Place("indications", 6, "load")) == {"weights": "t1+t2"}


def test_a_plan_by_hand_starts_each_range_at_zero():
    ranges = {"capacity": "6000", "resolution": "0.01", "capacity_1": "1200", "resolution_2": "0.1"}
    document = filled(laid_out("balance-cg-18", ranges | {"range_type": "multi-range"}, ranges_by_hand="true"))
    points = evaluate(document).results["points"]
    assert [(point["range"], point["u"]) for point in points if not point["load"]] == [
        (1, pytest.approx(0.01 / sqrt(12))),
        (2, pytest.approx(0.1 / sqrt(12))),
    ]
    steps = {
        (one.position, one.resolution) for one in METHOD.expectations(read(document)) if one.table == "indications"
    }
    assert {(1, Decimal("0.01")), (6, Decimal("0.1"))} <= steps
    with pytest.raises(InputError, match="multi-range"):
        laid_out("balance-cg-18", WEIGHBRIDGE, [TONNES], ranges_by_hand="true")
