"""Beyond the guide's own example, which the validation cases cover. Expected values are worked out here."""

from decimal import Decimal
from math import sqrt

import numpy as np
import pytest
from scipy.stats import t

from tests.support.balances import budget_of, converted, example, filled, laid_out, plotted, refused, warns
from uncertainty.procedures import evaluate, get_procedure, read

ROUNDING = 0.01**2 / 12
U_B = sqrt(0.0003525 / 9 + ROUNDING)  # from table A2 at 2000 g
U_E = 0.04 / sqrt(3)
# Tables A3 and A5.
MASSES = [0, 399.99973, 800.00029, 1200.00003, 1600.00066, 1999.99635, 2399.99608, 2799.99664, 3199.99638]
MASSES += [3599.99701, 3999.99708]
U_MASSES = np.array([0, 44, 67, 52, 75, 60, 104, 127, 112, 135, 120]) * 1e-6
RISING = [0, 400, 800.005, 1200.01, 1600.01, 2000, 2400.01, 2800.005, 3200.02, 3600.02, 4000.02]


def guide(**parameters):
    return example("balance-sit-table", **parameters)


def rising_only(**parameters):
    document = guide(**parameters)
    del document["tables"]["linearity"][21:]
    return document


def with_repetitions(count, **parameters):
    document = guide(**parameters)
    rows = document["tables"]["repeatability"]
    document["tables"]["repeatability"] = rows[: 2 * count + 1] + rows[21 : 22 + 2 * count]
    return document


def with_loads(loads, **parameters):
    document = guide(**parameters)
    rows = document["tables"]["linearity"]
    kept = [index for index, row in enumerate(rows) if row["load"] in loads]
    document["tables"]["linearity"] = [row for index in kept for row in rows[index - 1 : index + 2]]
    return document


def cumulative(**parameters):
    document = guide(loading="cumulative", **parameters)
    rows = document["tables"]["linearity"]
    loaded = [row for row in rows if row["load"] != "0"]
    document["tables"]["linearity"] = [rows[0], *loaded, {"load": "0", "reading": "-0.02"}]
    return document


def least_squares(readings, masses, covariance, at):
    """Eq. 26 and 28 as printed, in kilograms to keep the digits."""
    design = np.vander(np.array(readings) / 1000, 4, increasing=True)
    weight = np.linalg.inv(covariance)
    psi = np.linalg.inv(design.T @ weight @ design)
    a = (at / 1000) ** np.arange(4)
    return a @ psi @ design.T @ weight @ (np.array(masses) - readings), sqrt(a @ psi @ a)


def test_six_repetitions_take_k_from_equation_12():
    point = evaluate(with_repetitions(6)).results["points"][10]
    u_B2 = 6 * 0.0025**2 / 5 + ROUNDING  # three readings of 2000.025 and three of 2000.030
    u2 = 0.00012**2 + u_B2 + (2e-6 * 0.2 * 4000) ** 2 / 3
    assert point["dof"] == pytest.approx(5 * (u2 / u_B2) ** 2)
    assert point["U"] == pytest.approx(t.ppf(0.97725, 5) * sqrt(u2))


def test_five_loads_take_k_from_the_degrees_of_freedom():
    points = evaluate(with_loads({"800", "2000", "3200", "4000"})).results["points"]
    assert [point["load"] for point in points] == [0, 800, 2000, 3200, 4000]
    assert points[1]["correction"] == pytest.approx(800.00029 - (800.005 + 800.010) / 2)
    assert points[1]["k"] == pytest.approx(2.32, abs=0.005)


def test_ten_loads_counting_zero_are_enough_for_k_2():
    loads = {str(load) for load in range(800, 4001, 400)}
    assert {point["k"] for point in evaluate(with_loads(loads)).results["points"]} == {2}
    assert evaluate(with_loads(loads - {"800"})).results["points"][0]["k"] > 2.3


def test_degrees_of_freedom_of_the_weights_count():
    document = with_repetitions(6, temperature_change="0")
    for row in document["tables"]["weights"]:
        row |= {"U": "0.01", "dof": "4"}
    u_B2 = 6 * 0.0025**2 / 5 + ROUNDING
    expected = (0.01**2 + u_B2) ** 2 / (0.01**4 / 4 + u_B2**2 / 5)
    assert evaluate(document).results["points"][10]["dof"] == pytest.approx(expected)


def test_u_B_comes_from_the_next_repeatability_load():
    document = guide()
    for row in document["tables"]["repeatability"]:  # swap the loads, so that the scatter grows with them
        if row["load"] != "0":
            shift = 2000 if row["load"] == "2000" else -2000
            row |= {"load": str(int(row["load"]) + shift), "reading": str(Decimal(row["reading"]) + shift)}
    points = evaluate(document).results["points"]
    assert [points[5]["u_B"], points[6]["u_B"]] == pytest.approx([sqrt(6e-5 / 9 + ROUNDING), U_B])


@pytest.mark.parametrize(
    ("capacity", "resolution", "coefficient"),
    [("4100", "0.01", 3e-6), ("6000", "0.02", 6e-6), ("6000", "0.1", 6e-6), ("4100", "0.1", 1e-5)],
)
def test_table_5_stands_in_for_the_makers_coefficient(capacity, resolution, coefficient):
    document = guide(temperature_coefficient=None, capacity=capacity, resolution=resolution)
    expected = 0.0003525 / 9 + float(resolution) ** 2 / 12 + (coefficient * 0.2 * 4000) ** 2 / 3
    assert evaluate(document).results["points"][0]["u"] == pytest.approx(sqrt(expected))


def test_temperature_change_comes_from_the_ambient_readings():
    document = guide(temperature_change=None)
    document["tables"]["ambient"] = [{"temperature": "20.0"}]
    assert refused(document)[0] == ("parameters", None, "temperature_change")
    document["tables"]["ambient"].append({"temperature": "21.5"})
    assert evaluate(document).results["points"][0]["u"] == pytest.approx(sqrt(U_B**2 + (2e-6 * 1.5 * 4000) ** 2 / 3))


def test_rising_only_table():
    corrections = [point["correction"] for point in evaluate(rising_only()).results["points"]]
    assert corrections == pytest.approx(np.array(MASSES) - RISING, abs=1e-9)
    assert warns(rising_only(), "one direction only")
    assert not warns(rising_only(unit="kg"), "one direction only")


def test_rising_only_polynomial():
    results = evaluate(rising_only(method="polynomial", model_variance=False)).results
    band = 1.5 * np.eye(11) + 0.25 * (np.eye(11, k=1) + np.eye(11, k=-1))
    covariance = np.outer(U_MASSES, U_MASSES) + 0.00555945159**2 * band + 0.0016**2 / 3
    point = results["points"][7]
    assert (point["correction"], point["u"]) == pytest.approx(least_squares(RISING, MASSES, covariance, 2800))
    assert results["polynomial"]["dof"] == 7


def test_polynomial_with_few_repetitions_takes_their_degrees_of_freedom():
    point = evaluate(with_repetitions(6, method="polynomial")).results["points"][3]
    assert (point["dof"], point["k"]) == pytest.approx((5, t.ppf(0.97725, 5)))


def test_cumulative_table_uses_the_readings_as_they_are():
    results = evaluate(cumulative()).results
    assert results["points"][10]["correction"] == pytest.approx(3999.99708 - 4000.01)
    assert results["points"][0]["correction"] == pytest.approx(0.01)
    assert (results["max_zero_difference"], results["max_hysteresis"]) == (None, pytest.approx(0.02))


def test_cumulative_polynomial_has_no_band_matrix():
    document = cumulative(method="polynomial", model_variance=False)
    readings = [float(row["reading"]) for row in document["tables"]["linearity"]]
    u_masses = np.concatenate([U_MASSES, U_MASSES[::-1]])
    covariance = np.outer(u_masses, u_masses) + 0.00555945159**2 * np.eye(22) + 0.0016**2 / 3
    point = evaluate(document).results["points"][10]
    assert (point["correction"], point["u"]) == pytest.approx(
        least_squares(readings, MASSES + MASSES[::-1], covariance, 4000)
    )


def test_cumulative_loads_must_be_monotonic():
    document = cumulative()
    rows = document["tables"]["linearity"]
    rows[2], rows[3] = rows[3], rows[2]
    assert refused(document)[0] == ("linearity", 4, "load")


def test_results_scale_with_the_unit():
    document = guide(method="polynomial", unit="kg", capacity="4.1", resolution="0.00001", eccentricity_load="2")
    for rows in document["tables"].values():
        for row in rows:
            masses = row.keys() & {"nominal", "conventional_mass", "U", "load", "reading"}
            row |= {name: format(Decimal(row[name]) / 1000, "f") for name in masses}
    in_grams = evaluate(guide(method="polynomial")).results["points"]
    assert [1000 * point["U"] for point in evaluate(document).results["points"]] == pytest.approx(
        [p["U"] for p in in_grams]
    )


TWO_RANGES = {"capacity": "4000", "resolution": "0.01", "capacity_1": "1000", "resolution_2": "0.1"}


@pytest.mark.parametrize("method", ["table", "polynomial"])
def test_each_interval_is_an_instrument_of_its_own(method):
    document = laid_out("balance-sit", TWO_RANGES | {"range_type": "multi-interval", "method": method})
    outcome = evaluate(filled(document))
    points, ranges = outcome.results["points"], outcome.results["ranges"]
    assert [point["u_B"] for point in points] == pytest.approx([0.01 / sqrt(12)] * 11 + [0.1 / sqrt(12)] * 10)
    assert [part["temperature_coefficient"] for part in ranges] == [6e-6, 1e-5]
    assert [bool(part["polynomial"]) for part in ranges] == [method == "polynomial"] * 2
    assert not outcome.warnings
    document["tables"]["repeatability"] = [row for row in document["tables"]["repeatability"] if row["series"] < "3"]
    assert "1000 to 4000 g has no repeatability" in refused(document)[1]


def test_multi_range_needs_rising_loads_and_two_series_only():
    document = laid_out("balance-sit", TWO_RANGES | {"range_type": "multi-range"}, directions="up")
    outcome = evaluate(filled(document))
    assert [series["load"] for series in outcome.results["repeatability"]] == [2000, 4000]
    assert outcome.results["points"][1]["u_B"] == pytest.approx(0.1 / sqrt(12))
    assert not outcome.warnings


def test_eccentricity_may_be_left_out_for_a_reason():
    document = guide(eccentricity_scheme="none", eccentricity_reason="A hopper with a central inlet")
    assert refused(document)[0] == ("eccentricity", 1, "reading")
    del document["tables"]["eccentricity"]
    results = evaluate(document).results
    assert results["eccentricity"] is None
    assert results["in_use_uncorrected"]["u"] == pytest.approx(sqrt(0.0314713683**2 - U_E**2))
    del document["parameters"]["eccentricity_reason"]
    assert refused(document)[0] == ("parameters", None, "eccentricity_reason")


def test_use_with_the_table():
    result = converted(guide(), indication="3800", use_temperature_difference="3", magnetic_load="true")
    u2 = U_B**2 + 0.00695496645**2 + U_E**2 + (2e-6 * 3800 * 3) ** 2 / 3 + 0.038**2
    assert (result.value - 3800, result.U) == pytest.approx(((-0.02049 - 0.03292) / 2, 2 * sqrt(u2)))
    assert result.in_range
    assert not converted(guide(), indication="4050").in_range
    plain = converted(guide(), indication="3800", corrected="false", other_uncertainty="0.01")
    assert (plain.value, plain.U) == pytest.approx((3800, 2 * sqrt(0.0314713683**2 + 0.01**2)))


def test_use_with_the_polynomial():
    document = example("balance-sit-polynomial")
    u2 = (0.0145406593 / 2) ** 2 + U_E**2  # table A8 at 4000 g
    result = converted(document, indication="4000")
    assert (result.value - 4000, result.U) == pytest.approx((-0.03232802, 2 * sqrt(u2)))
    plain = converted(document, indication="4000", corrected="false")
    assert (plain.value, plain.U) == pytest.approx((4000, 2 * sqrt(u2 + 0.03232802**2 / 3)), rel=1e-5)


def test_a_magnetic_effect_enters_the_uncertainty_in_use():
    results = evaluate(guide(magnetic_test="positive")).results
    assert results["in_use_uncorrected"]["u"] == pytest.approx(sqrt(0.0314713683**2 + 0.04**2))


def test_eccentricity_within_three_s_gives_no_warning():
    assert warns(guide(), "above three standard deviations")
    document = guide()
    for row, reading in zip(document["tables"]["eccentricity"], ["2000.00", "2000.01"] * 3, strict=True):
        row["reading"] = reading
    assert evaluate(document).warnings == []


def of_class(name, **parameters):
    document = guide(**parameters)
    for row in document["tables"]["weights"]:
        row["accuracy_class"] = name
    return document


@pytest.mark.parametrize(
    ("words", "departing", "keeping"),
    [
        ("fewer than ten", with_repetitions(6), with_repetitions(6, repetitions_reason="Class II")),
        ("too high", guide(method="polynomial", degree=5), guide(method="polynomial", degree=4)),
        ("temperature changed", guide(temperature_change="5.1"), guide(temperature_change="5")),
        ("temperature changed", of_class("E2", temperature_change="2.1"), guide(temperature_change="2.1")),
        ("temperature changed", guide(temperature_change="9"), guide(temperature_change="9", outdoors=True)),
        ("too coarse", guide(resolution="0.0009"), guide(resolution="0.001")),  # U is 0.27 mg at 3600 g
        (
            "needs 3 h",
            guide(acclimatisation_time="2", acclimatisation_difference="-4"),
            guide(acclimatisation_time="3", acclimatisation_difference="4"),
        ),
        ("needs 12 h", of_class("E2", acclimatisation_difference="6"), of_class("M1", acclimatisation_difference="6")),
        ("twelve hours", guide(warm_up_time="2"), guide(warm_up_time="12")),
        ("shorter than", guide(reading_interval="1"), guide()),
        ("well below the capacity", guide(capacity="6000"), guide()),
        ("has 4", guide(eccentricity_scheme="hook"), guide()),
        ("understated", guide(method="polynomial", model_variance=False), guide(method="polynomial")),
    ],
)
def test_warns_where_the_guide_does(words, departing, keeping):
    assert warns(departing, words)
    assert not warns(keeping, words)


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "words"),
    [
        ("linearity", 4, "weights", "500+300", "“300” is an unknown weight"),
        ("linearity", 2, "weights", "200+200", "named twice"),
        ("linearity", 2, "weights", "200+100", "add up to 300 g"),
        ("linearity", 2, "weights", "", "Name the weights"),
        ("linearity", 2, "direction", "", "rising or the falling"),
        ("linearity", 2, "load", "5000", "above the capacity"),
        ("linearity", 3, "reading", "", "missing"),
        ("linearity", 3, "reading", "NaN", "not a number"),
        ("repeatability", 2, "reading", "two", "not a number"),
        ("repeatability", 4, "load", "1000", "repeats one load"),
        ("repeatability", 4, "load", "9000", "above the capacity"),
        ("weights", 3, "id", "200", "Two weights"),
        ("weights", 1, "conventional_mass", "0.23", "far from the nominal"),
        ("weights", 1, "U", "", "certified mass and uncertainty"),
    ],
)
def test_bad_cell_is_refused_at_its_place(table, row, column, value, words):
    document = guide()
    document["tables"][table][row - 1][column] = value
    place, cause = refused(document)
    assert place == (table, row, column)
    assert words in cause


@pytest.mark.parametrize(
    ("table", "index", "row", "side"),
    [
        ("linearity", 0, 1, "before"),
        ("linearity", 4, 4, "after"),
        ("linearity", 40, 40, "after"),
        ("repeatability", 20, 20, "after"),
        ("repeatability", 21, 22, "before"),
    ],
)
def test_missing_zero_is_refused(table, index, row, side):
    document = guide()
    del document["tables"][table][index]
    assert refused(document) == ((table, row, "load"), f"The zero reading {side} this load is missing.")


@pytest.mark.parametrize(
    ("document", "place"),
    [
        (guide(colour="red"), ("parameters", None, "colour")),
        (guide(eccentricity_load="5000"), ("parameters", None, "eccentricity_load")),
        (guide(resolution="5000"), ("parameters", None, "resolution")),
        (guide(range_type="multi-range", capacity_1="5000", resolution_2="1"), ("parameters", None, "capacity_1")),
        (guide(range_type="multi-range", capacity_1="50", resolution_2="0.01"), ("parameters", None, "resolution_2")),
        (with_loads({"800", "2000", "4000"}), ("linearity", None, "load")),
        (with_loads({"800", "2000", "3200", "4000"}, method="polynomial"), ("linearity", None, "load")),
        (with_repetitions(2), ("repeatability", 5, "series")),
    ],
)
def test_bad_calibration_is_refused(document, place):
    assert refused(document)[0] == place


def test_the_budget_of_a_point_in_the_table():
    point = evaluate(guide()).results["points"][10]
    assert budget_of(point["budget"], "estimate", "u", "sensitivity", "dof") == {
        "M_{c}": (3999.99708, 0.00012, 1, None),
        "L_{c}": (4000.03, U_B, -1, 9),
        "δm_{t}": (0, 0.0016 / sqrt(3), 1, None),
    }
    assert point["budget"][1]["estimate"] == 4000.03
    assert (point["rising"], point["falling"], point["hysteresis"]) == pytest.approx((-0.02292, -0.04292, 0.02))
    assert "corrected_reading" not in point


def test_the_budget_of_a_point_on_the_polynomial():
    results = evaluate(example("balance-sit-model-variance")).results
    point, alpha = results["points"][10], results["polynomial"]["coefficients"]
    lines = {line["symbol"]: line for line in point["budget"]}
    assert {symbol: line["dof"] for symbol, line in lines.items()} == {
        "M_{c}": None,
        "L_{c}": 9,
        "δm_{t}": None,
        "s_{m}": 18,
        "L": 9,
    }
    # A shift that all readings share goes into the curve in full.
    assert lines["δm_{t}"]["u"] == pytest.approx(2e-6 * 0.3 * 4000 / sqrt(3))
    slope = alpha[1] + 2 * alpha[2] * 4000 + 3 * alpha[3] * 4000**2
    assert (lines["L"]["estimate"], lines["L"]["sensitivity"]) == pytest.approx((4000, slope))
    assert point["corrected_reading"] - 4000 == pytest.approx(point["correction"])
    assert results["polynomial"]["chi_square"] == pytest.approx(18, rel=1e-9)


def test_no_model_variance_is_added_to_a_fit_that_needs_none():
    document = guide(method="polynomial", resolution="0.1")
    assert evaluate(document).results["polynomial"]["model_sd"] == 0
    assert not warns(guide(method="polynomial", resolution="0.1", model_variance=False), "understated")


def test_the_polynomial_takes_its_own_degrees_of_freedom_where_they_are_fewer():
    document = with_repetitions(9, method="polynomial")
    del document["tables"]["linearity"][21:]
    assert evaluate(document).results["points"][0]["dof"] == 7


def test_the_degree_leaves_the_fit_a_degree_of_freedom():
    loads = {str(load) for load in range(800, 4001, 400)}
    assert warns(with_loads(loads, method="polynomial", degree=8), "with 10 loads the guide allows 4")
    assert refused(with_loads(loads, method="polynomial", degree=9))[0] == ("parameters", None, "degree")


def test_nine_loads_are_too_few_for_the_polynomial():
    assert "there are 9 loads" in refused(with_loads({str(n) for n in range(1200, 4001, 400)}, method="polynomial"))[1]


def test_the_shortest_series_decides_on_k():
    document = guide()
    del document["tables"]["repeatability"][-2:]
    assert evaluate(document).results["points"][0]["k"] == pytest.approx(t.ppf(0.97725, 9))
    assert warns(document, "fewer than ten")
    document["parameters"]["method"] = "polynomial"
    assert evaluate(document).results["points"][0]["dof"] == 8
    assert evaluate(with_repetitions(3)).results["repeatability"][0]["dof"] == 2


def test_degrees_of_freedom_are_stated_only_where_k_comes_from_them():
    def stated(document):
        (statement,) = get_procedure("balance-sit").statements(read(document), evaluate(document).results)
        return statement.points[0].dof

    assert (stated(guide()), stated(with_repetitions(6))) == (None, 5)


def test_of_two_equal_series_the_shorter_counts():
    document = filled(laid_out("balance-sit", {"capacity": "4000", "resolution": "0.01"}))
    del document["tables"]["repeatability"][-2:]
    assert [point["dof_B"] for point in evaluate(document).results["points"]] == [9] * 6 + [8] * 5


def test_loads_above_every_series_take_the_worst():
    document = guide()
    del document["tables"]["repeatability"][21:]
    assert evaluate(document).results["points"][10]["u_B"] == pytest.approx(U_B)
    assert warns(document, "From 0 to 4100 g repeatability was measured at one load")


@pytest.mark.parametrize("method", ["table", "polynomial"])
def test_the_mean_of_a_series(method):
    document = with_repetitions(3, method=method)
    document["tables"]["repeatability"][3]["reading"] = "2000.10"
    # 2000.025, 2000.110 and 2000.030. With the band matrix of eq. 6 their weights are as 5, 4 and 5.
    mean = 0.165 / 3 if method == "table" else (5 * 0.025 + 4 * 0.11 + 5 * 0.03) / 14
    assert evaluate(document).results["repeatability"][0]["mean"] - 2000 == pytest.approx(mean)


def test_the_less_certain_pieces_count_where_the_directions_differ():
    document = guide()
    document["tables"]["linearity"][-2] |= {"weights": "400"}
    document["tables"]["weights"].append({"id": "400", "nominal": "400", "conventional_mass": "400", "U": "0.002"})
    assert evaluate(document).results["points"][1]["budget"][0]["u"] == 0.001


def test_the_largest_differences_are_taken_without_their_sign():
    document = guide()
    document["tables"]["linearity"][-1]["reading"] = "0.10"
    results = evaluate(document).results
    assert (results["max_zero_difference"], results["max_hysteresis"]) == (0.11, 0.045)


def test_directions():
    results = evaluate(rising_only()).results
    assert (results["directions"], results["max_hysteresis"], results["points"][1]["falling"]) == (["up"], None, None)
    assert evaluate(guide()).results["directions"] == ["up", "down"]
    assert [series.label for series in plotted(rising_only(method="polynomial"))[0].series[1:]] == ["Rising loads"]


def test_ambient_conditions_are_summarised():
    document = guide()
    document["tables"]["ambient"] = [{"temperature": "21", "humidity": "40"}, *[{"temperature": "18"}] * 2]
    assert evaluate(document).results["ambient"] == {
        "temperature": {"lowest": 18, "highest": 21, "mean": 19},
        "humidity": {"lowest": 40, "highest": 40, "mean": 40},
    }


def test_the_recorded_temperatures_are_checked_beside_the_given_change():
    document = guide()
    document["tables"]["ambient"] = [{"temperature": "18"}, {"temperature": "24"}]
    assert warns(document, "changed by 6 K; with these weights the guide allows 5 K")


def test_only_the_weights_that_were_used_limit_the_temperature_change():
    document = guide(temperature_change="2")
    document["tables"]["weights"].append({"id": "1", "nominal": "1", "accuracy_class": "E1"})
    limits = get_procedure("balance-sit").ambient_limits
    assert limits(read(document)).largest_change == 5
    document["tables"]["weights"][0]["accuracy_class"] = "E1"
    assert limits(read(document)).largest_change == 2


@pytest.mark.parametrize(("reading", "above"), [("2000.03", False), ("2000.0301", True)])
def test_eccentricity_of_exactly_three_s_is_not_above_it(reading, above):
    document = filled(laid_out("balance-sit", {"capacity": "4000", "resolution": "0.01"}, repetitions="3"))
    rows = document["tables"]["repeatability"]
    rows[1]["reading"], rows[3]["reading"] = "1999.99", "2000.01"  # s is 0.01
    document["tables"]["eccentricity"][1]["reading"] = reading
    assert evaluate(document).results["eccentricity"]["above_three_s"] is above
    assert warns(document, "0.0301 g, is above three standard deviations of the balance (0.030 g)") is above


def test_weights_at_exactly_the_limit_are_too_coarse():
    document = guide()
    document["tables"]["weights"][6]["U"] = "0.00278"  # 0.0029 g with the other piece of 2 kg
    assert warns(document, "at 4000 g their expanded uncertainty, 0.0029 g, is not below")
    assert warns(document, "advises weights of class E2")
    document["tables"]["weights"][6]["U"] = "0.00277"
    assert not warns(document, "too coarse")


@pytest.mark.parametrize(
    ("words", "departing", "keeping"),
    [
        ("twelve hours", guide(warm_up_time="11.9"), guide(warm_up_time="12")),
        ("shorter than", guide(reading_interval="1.9"), guide(reading_interval="2")),
        ("one direction only", rising_only(capacity="60000"), rising_only(capacity="60000.1")),
        ("advises", guide(capacity="50000", resolution="0.0001"), guide(capacity="50001", resolution="0.0001")),
    ],
)
def test_each_side_of_a_warning(words, departing, keeping):
    assert warns(departing, words)
    assert not warns(keeping, words)


def test_a_load_that_was_read_one_way_is_named():
    separate, dosing = guide(), cumulative()
    del separate["tables"]["linearity"][21:25], dosing["tables"]["linearity"][11:13]
    assert warns(separate, "one direction only: 3600; 4000 g")
    assert warns(dosing, "one direction only: 3600 g")  # the run may turn at its largest load


def test_a_multi_range_balance_needs_the_rising_loads():
    document = laid_out("balance-sit", TWO_RANGES | {"range_type": "multi-range"}, directions="down")
    assert warns(filled(document), "one direction only")


@pytest.mark.parametrize(("index", "row", "side"), [(0, 1, "before"), (-1, 21, "after")])
def test_a_cumulative_run_starts_and_ends_at_zero(index, row, side):
    document = cumulative()
    del document["tables"]["linearity"][index]
    assert refused(document) == (("linearity", row, "load"), f"The zero reading {side} this load is missing.")


@pytest.mark.parametrize(("copied", "at"), [(1, 2), (11, 13)])
def test_a_cumulative_load_neither_repeats_on_the_way_up_nor_rises_on_the_way_down(copied, at):
    document = cumulative()
    rows = document["tables"]["linearity"]
    rows.insert(at, rows[copied])
    assert refused(document)[0] == ("linearity", at + 1, "load")


def test_a_cumulative_runs_first_zero_is_rising_and_its_last_falling():
    zero = evaluate(cumulative()).results["points"][0]
    assert (zero["rising"], zero["falling"]) == (0, 0.02)


@pytest.mark.parametrize(("loading", "step"), [("separate", 0.01), ("cumulative", 0.1)])
def test_a_multi_range_balance_keeps_its_coarser_step_on_the_way_down(loading, step):
    document = laid_out("balance-sit", TWO_RANGES | {"range_type": "multi-range", "loading": loading})
    for row in document["tables"]["repeatability"]:
        row["load"] = row["load"].replace("2000", "1000")
    results = evaluate(filled(document)).results
    assert [point["u_B"] * sqrt(12) for point in results["points"][:2]] == pytest.approx([0.01, step])
    assert [(part["number"], part["lower"], part["resolution"]) for part in results["ranges"]] == [(1, 0, 0.1)]


def test_a_table_has_at_most_1000_rows():
    document = guide()
    document["tables"]["linearity"] += [{"load": "0", "reading": "0"}] * 959
    assert len(evaluate(document).results["points"]) == 11
    document["tables"]["linearity"].append({"load": "0", "reading": "0"})
    assert refused(document) == (("linearity", None, None), "The table has more than 1000 rows.")


def intervals(**parameters):
    conditions = {"range_type": "multi-interval", "temperature_change": "0"}
    return filled(laid_out("balance-sit", TWO_RANGES | conditions | parameters))


def test_each_interval_has_its_own_uncertainty_in_use():
    document = intervals(use_temperature_difference="3")
    results = evaluate(document).results
    fine = 2 * 0.01**2 / 12 + 0.0001**2 + (6e-6 * 1000 * 3) ** 2 / 3
    coarse = 2 * 0.1**2 / 12 + 0.0004**2 + (1e-5 * 4000 * 3) ** 2 / 3
    assert [part["in_use_uncorrected"]["U"] for part in results["ranges"]] == pytest.approx(2 * np.sqrt([fine, coarse]))
    assert [part["largest_load"] for part in results["ranges"]] == [1000, 4000]
    assert [results["points"][-1]["U_in_use"], results["in_use_uncorrected"]["U"]] == pytest.approx(
        [2 * sqrt(coarse)] * 2
    )
    for indication, variance in (("1000", fine), ("4000", coarse)):
        result = converted(document, indication=indication, use_temperature_difference="3")
        assert pytest.approx(2 * sqrt(variance)) == result.U


def test_each_interval_has_its_own_curve():
    document = intervals(method="polynomial")
    assert evaluate(document).results["polynomial"] is None
    (plot,) = plotted(document)
    assert [plot.series[0].x[index] for index in (0, 59, 60, 119)] == [0, 1000, 1000, 4000]
    assert plot.zero_line


@pytest.mark.parametrize(
    ("indication", "step", "u_mass"),
    [("-5", 0.01, 0), ("50", 0.01, 1e-5), ("1001", 0.1, 1.3e-4), ("5000", 0.1, 4e-4)],
)
def test_the_calculator_takes_the_worse_of_the_neighbouring_loads(indication, step, u_mass):
    u_B = step / sqrt(12)
    budget = converted(intervals(), indication=indication).budget
    assert [line["u"] for line in budget] == pytest.approx([u_B, sqrt(u_B**2 + u_mass**2)], rel=1e-9)


def test_at_a_calibrated_load_the_calculator_takes_that_loads_uncertainty():
    # The pieces of 2000 g are more certain than those of 1600 g and of 2400 g.
    u = converted(guide(), indication="2000").budget[1]["u"]
    assert u == pytest.approx(sqrt(U_B**2 + 60e-6**2 + 0.0016**2 / 3), rel=1e-9)


def test_without_the_correction_the_largest_u_B_counts():
    document = filled(laid_out("balance-sit", {"capacity": "4000", "resolution": "0.01"}))
    document["tables"]["repeatability"][-2]["reading"] = "4000.1"  # s² is 0.1² / 10
    assert converted(document, indication="1", corrected="false").budget[0]["u"] == pytest.approx(sqrt(1e-3 + ROUNDING))


def test_the_calculators_budget_with_the_polynomial():
    document = example("balance-sit-polynomial", eccentricity_scheme="none", eccentricity_reason="A hook")
    del document["tables"]["eccentricity"]
    use = {"indication": "-100", "use_temperature_difference": "3", "magnetic_load": "true"}
    lines = {line["symbol"]: line for line in converted(document, **use).budget}
    assert list(lines) == ["L", "ΔM", "δm_{t}", "δm_{m}"]
    assert (lines["δm_{t}"]["u"], lines["δm_{m}"]["u"]) == pytest.approx((6e-4 / sqrt(3), 1e-3))
    slope = -1.902854e-5 - 2 * 1.155287e-8 * 100 - 3 * 2.209679e-12 * 100**2  # table A6
    assert (lines["L"]["sensitivity"] - 1, lines["ΔM"]["dof"]) == pytest.approx((slope, 9))
    plain = converted(document, indication="4000", corrected="false").budget
    assert (plain[0]["sensitivity"], plain[2]["u"]) == pytest.approx((1, 0.03232802 / sqrt(3)))


@pytest.mark.parametrize(("indication", "inside"), [("-0.01", False), ("0", True), ("4003.9", True), ("4004.1", False)])
def test_the_calculator_vouches_up_to_a_thousandth_above_the_largest_load(indication, inside):
    result = converted(guide(), indication=indication)
    assert (result.in_range, result.note is None) == (inside, inside)
