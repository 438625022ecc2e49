"""Beyond the guide's own example, which the validation cases cover. Expected values are worked out here."""

from decimal import Decimal
from math import sqrt

import numpy as np
import pytest
from scipy.stats import t

from tests.support.balances import converted, example, filled, laid_out, refused, warns
from uncertainty.procedures import evaluate
from uncertainty.procedures.balance_sit.formulas import recommended_class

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
    ("capacity", "resolution", "name"),
    [
        ("50000", "0.1", "E2"),
        ("20000", "1", "F2"),
        ("10000", "1", "M1"),
        ("4100", "0.01", "E2"),
        ("1000", "0.01", "F1"),
        ("200", "0.00001", "E1"),
        ("100", "0.001", "F1"),
        ("20", "0.0001", "E2"),
        ("2", "0.1", "M3"),
    ],
)
def test_table_0(capacity, resolution, name):
    assert recommended_class(capacity=Decimal(capacity), resolution=Decimal(resolution)) == name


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
