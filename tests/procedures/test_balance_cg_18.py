"""Beyond example H1, which the validation cases cover. Expected values are worked out here."""

from math import sqrt

import pytest

from tests.support.balances import budget_of, converted, example, filled, laid_out, plotted, refused, warns, weight_set
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read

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


BUOYANCY_AT_0_K = 1.5e-4 * sqrt(1.07e-4)


def test_the_budget_of_an_error():
    document = h1()
    document["tables"]["weights"][1] |= {"dof": "30", "k": "3", "mpe": "0.0002"}  # the piece of 50 g
    document["tables"]["weights"][2] |= {"dof": "20"}
    point = evaluate(document).results["points"][3]
    buoyancy = 0.00036 / sqrt(48) + 150 * 1.5e-4 * sqrt(1.07e-4 + 25 * 1.33e-6)
    assert budget_of(point["budget"], "estimate", "u", "sensitivity", "dof", "distribution") == {
        "I": (150.0009, sqrt(1.3e-8), 1, 4, "normal"),
        "δI_{dig0}": (0, 1e-4 / sqrt(12), 1, None, "rectangular"),
        "δI_{digL}": (0, 1e-4 / sqrt(12), 1, None, "rectangular"),
        "δI_{ecc}": (0, 150.0009 * 2e-6 / sqrt(12), 1, None, "rectangular"),
        "m_{c}": (149.9999, 0.000025 + 0.00001, -1, 20, "normal"),
        "δm_{D}": (0, 1.25 * U_WEIGHTS / sqrt(3), -1, None, "rectangular"),
        "δm_{B}": (0, buoyancy, -1, None, "rectangular"),
    }
    assert point["weights"] == "100+50"


def test_a_load_with_one_certified_piece_counts_as_certified():
    document = h1()
    del document["tables"]["weights"][1]["conventional_mass"]
    lines = [point["budget"][4] for point in evaluate(document).results["points"][1:4]]
    assert [line["distribution"] for line in lines] == ["rectangular", "normal", "normal"]


def test_each_position_is_compared_with_the_centre_reading_before_it():
    document = h1()
    document["tables"]["eccentricity"].insert(3, {"position": 1, "reading": "100.0010"})
    found = evaluate(document).results["eccentricity"]
    assert [row["difference"] for row in found["positions"]] == [0, -0.0002, -0.0001, 0, -0.0003, -0.0005]
    assert (found["max_difference"], found["relative"]) == pytest.approx((0.0005, 5e-6))


def test_without_an_eccentricity_test_its_terms_are_zero():
    document = h1(eccentricity_scheme="none", eccentricity_reason="A hook")
    del document["tables"]["eccentricity"]
    assert evaluate(document).results["points"][3]["budget"][3]["u"] == 0
    assert converted(document, indication="100").budget[-1]["u"] == 0


def with_series(*series):
    """Each series is a load, the step between its readings, and their number."""
    document = h1()
    document["tables"]["repeatability"] = [
        {"series": number, "load": str(load), "reading": f"{load + step * index:.4f}"}
        for number, (load, step, count) in enumerate(series, 1)
        for index in range(count)
    ]
    return document


def test_only_the_series_next_to_a_load_count():
    results = evaluate(
        with_series((10, 0.004, 3), (40, 0.001, 3), (60, 0.002, 3), (150, 0, 3), (160, 0.005, 3))
    ).results
    assert [point["budget"][0]["u"] for point in results["points"]] == pytest.approx([0.004, 0.002, 0.002, 0, 0.005])
    assert (results["ranges"][0]["s"], results["repeatability"][0]["mean"]) == pytest.approx((0.005, 10.004))


def test_of_two_equal_series_the_shorter_counts():
    assert evaluate(with_series((40, 0, 5), (60, 0, 2))).results["points"][1]["budget"][0]["dof"] == 1
    assert refused(with_series((40, 0, 1)))[0] == ("repeatability", 1, "series")


@pytest.mark.parametrize(("load", "count", "advised"), [(100, 3, None), (100, 2, 3), (99.999, 4, 5), (99.999, 5, None)])
def test_three_repetitions_are_enough_from_100_kg(load, count, advised):
    document = with_series((load, 0, count))
    document["parameters"]["unit"] = "kg"
    found = [warning for warning in evaluate(document).warnings if warning.startswith("Repeatability")]
    expected = f"Repeatability at {load} kg has {count} readings; the guide asks for {advised}."
    assert found == ([expected] if advised else [])


def test_two_loads_are_the_fewest():
    document = h1()
    del document["tables"]["indications"][2:]
    assert len(evaluate(document).results["points"]) == 2
    del document["tables"]["indications"][0]
    assert refused(document)[0] == ("indications", None, "load")


def test_an_interval_without_a_series_or_a_load_is_warned_of():
    document = h1(range_type="multi-interval", capacity_1="20", resolution_2="0.001")
    assert evaluate(document).warnings == [
        "Range 1 has no repeatability series, so that of another is used.",
        "Range 1 has no test load.",
    ]
    assert evaluate(document).results["ranges"][0]["s"] == pytest.approx(sqrt(1.3e-8))


def test_the_rooms_range_limits_the_recorded_temperatures():
    document = h1(use_temperature_range="5")
    document["tables"]["ambient"] = [{"temperature": "18"}, {"temperature": "23"}]
    assert not evaluate(document).warnings
    assert not evaluate(h1(room_temperature_range="0")).warnings
    assert get_procedure("balance-cg-18").ambient_limits(read(h1(adjusted=True))).largest_change is None


def test_the_calculators_budget():
    result = converted(h1(), indication="-100", use_temperature_range="6")
    slopes = (0.0004 / 50.0004, 0.0003 / 70.0005)  # the steepest and the flattest
    u = {line["symbol"]: line["u"] for line in result.budget}
    assert u.pop("E_{appr}") == pytest.approx(100 * evaluate(h1()).results["in_use"]["u_error_slope"])
    assert u == pytest.approx(
        {
            "δR_{dig0}": 1e-4 / sqrt(12),
            "δR_{digL}": 1e-4 / sqrt(12),
            "δR_{rep}": sqrt(1.3e-8),
            "δR_{temp}": 100 * 1.5e-6 * 6 / sqrt(12),
            "δR_{buoy}": 100 * 1.5e-4 * sqrt(1.07e-4 + 36 * 1.33e-6),
            "δR_{tare}": 100 * (slopes[0] - slopes[1]) / sqrt(12),
            "δR_{ecc}": 100 * 2e-6 / sqrt(3),
        }
    )
    below, above = (converted(h1(), indication=each, corrected="false") for each in ("-100", "100"))
    assert (below.U, below.in_range, above.in_range, result.k) == (above.U, False, True, 2)


def test_a_balance_that_reads_low_has_a_larger_global_uncertainty_too():
    document = h1()
    for row in document["tables"]["indications"]:
        row["reading"] = f"{float(row['load']) * 0.999:.4f}"
    use = evaluate(document).results["in_use"]
    assert use["global_U_slope"] - use["ranges"][0]["U_slope"] == pytest.approx(0.001, rel=0.01)


def in_a_steady_room(**parameters):
    return platform(use_temperature_range="0", temperature_coefficient="0", **parameters)


def test_the_line_of_an_upper_interval_runs_between_its_own_limits():
    use = evaluate(in_a_steady_room()).results["in_use"]
    fine, coarse = use["ranges"]
    beta = sqrt(BUOYANCY_AT_0_K**2 + use["u_error_slope"] ** 2)
    for reading in (12, 60):
        U = 2 * sqrt((0.002**2 + 0.01**2) / 12 + (beta * reading) ** 2)
        assert coarse["global_U_offset"] + coarse["global_U_slope"] * reading == pytest.approx(U)
    assert all(use[name] == fine[name] for name in ("alpha", "beta", "global_U_offset", "global_U_slope"))
    assert (use["minimum_weight"], use["minimum_reading"]) == (None, None)


def test_the_figures_in_use_are_those_of_the_first_interval():
    use = evaluate(platform(use_temperature_range="5", capacity_1="20", resolution="0.0002")).results["in_use"]
    # Table 5 gives 6 ppm/K for the 100 000 steps of the first interval, and 10 ppm/K for the second.
    assert use["ranges"][1]["beta"] ** 2 - use["beta"] ** 2 == pytest.approx((1e-10 - 36e-12) * 25 / 12)


def test_the_minimum_weight_is_rounded_to_the_step_of_its_interval():
    use = evaluate(in_a_steady_room(required_accuracy="0.0004")).results["in_use"]
    assert 0 <= use["minimum_reading"] - use["minimum_weight"] < 0.01
    assert use["minimum_reading"] == round(use["minimum_reading"], 2)


def test_the_plot_of_the_relative_uncertainty():
    errors, relative = plotted(h1())
    assert (errors.zero_line, relative.log_x, relative.log_y) == (True, True, True)
    curve, limit, least = relative.series
    assert [curve.x[0], curve.x[-1], *limit.x] == pytest.approx([0.001, 220] * 2)  # from ten steps of the display
    assert curve.y[-1] == pytest.approx(100 * (0.000242212028 / 220 + 1.15050246e-5))
    assert [*limit.y, *least.y] == pytest.approx([1 / 3] * 3)
    assert len(plotted(h1(required_accuracy=None))[1].series) == 1
    assert len(plotted(h1(required_accuracy="1e-5"))[1].series) == 2


def test_that_plot_starts_well_below_the_minimum_weight_and_the_end_of_the_first_interval():
    curve, _limit, least = plotted(h1(required_accuracy="0.5"))[1].series
    assert curve.x[0] == pytest.approx(least.x[0] / 10)
    document = h1(range_type="multi-interval", capacity_1="0.005", resolution_2="0.001", required_accuracy="1e-5")
    curve, limit = plotted(document)[1].series
    assert [curve.x[0], curve.x[50], *limit.x] == pytest.approx([0.0005, 0.005, 0.0005, 220])


def test_each_interval_takes_its_own_repeatability():
    document = with_series((10, 0.001, 3), (100, 0.004, 3))
    document["parameters"] |= {"range_type": "multi-interval", "capacity_1": "20", "resolution_2": "0.001"}
    assert [part["s"] for part in evaluate(document).results["ranges"]] == pytest.approx([0.001, 0.004])
