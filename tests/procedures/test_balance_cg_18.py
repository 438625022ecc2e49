"""Beyond example H1, which the validation cases cover. Expected values are worked out here."""

from math import sqrt

import pytest

from tests.support.balances import converted, example, filled, laid_out, refused, warns, weight_set
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate

# Example H1 at 150 g, made of 100 g and 50 g of class E2.
INDICATION = 1.3e-8 + 2 * 1e-8 / 12 + (150.0009 * 2e-6) ** 2 / 12
MPE, U_WEIGHTS = 0.00026, 0.00008


def h1(**parameters):
    return example("balance-cg-18-room-known", **parameters)


def test_adjustment_leaves_only_the_density_of_the_weights():
    point = evaluate(h1(adjusted=True)).results["points"][3]
    assert point["u"] == pytest.approx(
        sqrt(INDICATION + (U_WEIGHTS / 2) ** 2 + (1.25 * U_WEIGHTS) ** 2 / 3 + MPE**2 / 48)
    )


def test_nominal_values_bring_the_permissible_error():
    point = evaluate(h1(adjusted=True, weight_values="nominal")).results["points"][3]
    assert point["error"] == pytest.approx(0.0009)
    assert point["u"] == pytest.approx(sqrt(INDICATION + MPE**2 / 3 + (1.25 * U_WEIGHTS) ** 2 / 3 + MPE**2 / 48))


def test_weights_known_by_class_alone_may_drift_by_their_permissible_error():
    document = h1(adjusted=True)
    for row in document["tables"]["weights"]:
        del row["conventional_mass"], row["U"]
    assert evaluate(document).results["points"][3]["u"] == pytest.approx(
        sqrt(INDICATION + 2 * MPE**2 / 3 + MPE**2 / 48)
    )
    del document["tables"]["weights"][1]["accuracy_class"]
    assert refused(document)[0] == ("weights", 2, "mpe")


def test_eccentricity_is_taken_from_the_centre():
    document = h1()
    assert evaluate(document).results["eccentricity"]["max_difference"] == 0.0002  # the whole span is 0.0003
    del document["tables"]["eccentricity"][0]
    assert refused(document)[0] == ("eccentricity", None, "position")


def test_between_two_series_the_worse_one_counts():
    document = h1()
    document["tables"]["repeatability"] += [{"series": 2, "load": "200", "reading": "200.0010"}] * 5
    scatter = [point["budget"][0]["u"] for point in evaluate(document).results["points"]]
    assert scatter == pytest.approx([sqrt(1.3e-8)] * 4 + [0])


def platform(**parameters):
    """12 kg in steps of 2 g, then 60 kg in steps of 10 g, without error or scatter."""
    ranges = {"range_type": "multi-interval", "capacity_1": "12", "resolution_2": "0.01"}
    balance = {"unit": "kg", "capacity": "60", "resolution": "0.002", "adjusted": "true", "drift_factor": "0"}
    weights = weight_set([1000, 2000, 2000, 5000, 10000, 20000, 20000], accuracy_class="OIML M1", relative_U="0")
    return filled(laid_out("balance-cg-18", balance | ranges | parameters, [weights]))


def test_each_interval_rounds_to_its_own_step():
    outcome = evaluate(platform())
    u = {point["load"]: point["u"] for point in outcome.results["points"]}
    assert u[0] == pytest.approx(0.002 / sqrt(12))
    assert u[12] == pytest.approx(sqrt(2 * 0.002**2 / 12 + 0.0006**2 / 48))
    assert u[60] == pytest.approx(sqrt(0.002**2 / 12 + 0.01**2 / 12 + 0.003**2 / 48))
    assert not outcome.warnings


def test_minimum_weight_must_hold_in_every_interval_above_it():
    def use(accuracy):
        conditions = {"use_temperature_range": "0", "temperature_coefficient": "0", "required_accuracy": accuracy}
        return evaluate(platform(**conditions)).results["in_use"]

    fine, coarse = use("0.01")["ranges"]
    assert (fine["alpha"], coarse["alpha"]) == pytest.approx((0.002 / sqrt(6), sqrt((0.002**2 + 0.01**2) / 12)))
    assert use("0.01")["minimum_weight"] == pytest.approx(2 * 0.002 / sqrt(6) / 0.01, rel=0.01)
    # The first interval meets 0.04 % from about 4 kg, but the second does not at its start.
    least = use("0.0004")["minimum_weight"]
    assert 12 < least < 16
    assert coarse["global_U_offset"] / least + coarse["global_U_slope"] == pytest.approx(0.0004)


def test_minimum_weight_is_rounded_up_to_a_reading():
    assert evaluate(h1()).results["in_use"]["minimum_reading"] == 0.073


@pytest.mark.parametrize("accuracy", ["0.00003", "0.000035"])  # below the slope; met only above the capacity
def test_accuracy_out_of_reach(accuracy):
    assert evaluate(h1(required_accuracy=accuracy)).results["in_use"]["minimum_weight"] is None
    assert warns(h1(required_accuracy=accuracy), "cannot be reached")


def test_calculator():
    a, offset, slope = 6.70905453e-6, 0.000242212028, 1.15050246e-5
    corrected = converted(h1(), indication="220")
    assert (220 - corrected.value, corrected.U) == pytest.approx((220 * a, offset + (slope - a) * 220))
    plain = converted(h1(), indication="100", corrected="false")
    assert (plain.value, plain.U) == pytest.approx((100, offset + slope * 100))
    assert not converted(h1(), indication="230").in_range
    with pytest.raises(InputError, match="temperature range in use"):
        converted(h1(use_temperature_range=None), indication="100")
    later = converted(h1(use_temperature_range=None), indication="220", use_temperature_range="3")
    assert later.U == corrected.U


def test_warnings():
    assert not evaluate(h1()).warnings
    assert warns(h1(use_temperature_range=None), "minimum weight needs")
    document = h1()
    del document["tables"]["repeatability"][0], document["tables"]["indications"][1]
    document["tables"]["indications"][1]["reading"] = "10.00006"
    document["tables"]["ambient"] = [{"temperature": "18"}, {"temperature": "24"}]
    for words in ("has 4 readings", "five loads or more", "row 2: the reading 10.00006", "span more than"):
        assert warns(document, words)
