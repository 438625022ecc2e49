"""What the force methods share: checks of the readings, temperature, reference forces, the calculator and the sheet."""

from decimal import Decimal

import pytest

from tests.support.forces import (
    DKD,
    ISO,
    MACHINE,
    SERIES,
    convert,
    each,
    laid_out,
    perfect,
    place_of_refusal,
    plots,
    printed_column,
    standard,
)
from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.ambient import AmbientLimits
from uncertainty.procedures.base.bench import Item


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_curve_needs_one_more_step_than_its_degree(degree):
    assert len(evaluate(perfect(range(1, degree + 2), degree=degree)).results["curve"]) == degree + 1
    with pytest.raises(InputError, match=f"degree {degree} needs at least {degree + 1} force steps"):
        evaluate(perfect(range(1, degree + 1), degree=degree))


def test_a_reading_that_repeats_the_one_below_is_warned_of():
    document = perfect(slug=DKD)
    document["tables"]["steps"][2]["x2"] = 200
    not_growing, at_its_cell, _uncertainty = evaluate(document).warnings
    assert not_growing == "Series x2 does not grow from row 2 to row 3. Check these readings."
    assert "row 3, 0°, rising again: 200 mV/V" in at_its_cell


def test_a_falling_reading_at_the_largest_force_is_not_used():
    document = perfect(slug=DKD)
    document["tables"]["steps"][-1]["x6"] = 1001
    outcome = evaluate(document)
    assert outcome.warnings == ["Series x6 starts at the largest force, so its reading there is not used."]
    assert outcome.results["points"][-1]["reversibility"] == 0


@pytest.mark.parametrize("slug", [ISO, DKD])
def test_a_rising_series_needs_its_zeros(slug):
    document = perfect(slug=slug)
    del document["tables"]["zeros"][3]
    assert place_of_refusal(document) == ("zeros", None, None)


def test_deflections_are_printed_to_the_finest_digit_that_was_typed():
    document = perfect()
    document["tables"]["zeros"][0]["after"] = "0.0000"  # is not part of a deflection
    assert printed_column(document, "deflections", "X_{1}")[0] == "100"
    document["tables"]["zeros"][1]["before"] = "0.00"
    assert printed_column(document, "deflections", "X_{1}")[0] == "100.00"


@pytest.mark.parametrize(
    ("coefficient", "given", "warning"),
    [
        ("0.002", "0.5", None),
        ("-0.00201", "0.5", "0.201 %/K is unusually large"),
        ("0.0001", "0.4", "changed by 0.5 K, but the budget allows for 0.4 K"),
        ("0.0001", "0.6", "changed by 0.5 K, but the budget allows for 0.6 K"),
    ],
)
def test_doubtful_temperatures_are_warned_of(coefficient, given, warning):
    document = perfect(slug=DKD, temperature_coefficient=coefficient, temperature_change=given)
    document["tables"]["ambient"] = [{"temperature": "21.6"}, {"temperature": "21.1"}]
    outcome = evaluate(document)
    assert [warning in found for found in outcome.warnings] == ([True] if warning else [])
    assert outcome.results["temperature_change"] == float(given)


def test_a_change_in_temperature_of_zero_adds_nothing():
    document = perfect(slug=DKD, temperature_coefficient="0.001", temperature_change="0")
    assert each(document, "W") == pytest.approx([0.001] * 10)


def test_reference_forces_count_by_their_size_and_cannot_be_zero():
    document = perfect([-10, -20, -30, -40], DKD, W_reference=None)
    document["tables"]["reference_forces"] = [{"force": "-10", "W": "0.001"}, {"force": "-40", "W": "0.002"}]
    assert (each(document, "W_reference"), evaluate(document).warnings) == ([0.001, 0.002, 0.002, 0.002], [])
    document["tables"]["reference_forces"][1]["force"] = "0"
    assert place_of_refusal(document) == ("reference_forces", 2, "force")


def test_certified_forces_are_brought_to_k_2_and_rounded_up():
    rows = [
        {"nominal": "-3", "U": "0.001"},
        {"nominal": "0", "U": "0.001"},
        {"nominal": "4"},
        {"nominal": "5", "U": "0.01", "k": "4"},
    ]
    assert get_procedure(ISO).from_standards({"force_unit": "N"}, [standard(rows)]).tables["reference_forces"] == [
        {"standard": "Machine", "force": "3000", "W": "0.000333334"},
        {"standard": "Machine", "force": "5000", "W": "0.001"},
    ]


@pytest.mark.parametrize("slug", [ISO, DKD])
def test_the_calculator_allows_two_per_mille_beyond_the_range(slug):
    document = perfect(range(20, 101, 10), slug)
    assert [convert(document, x).in_range for x in (199.59, 199.61, 1001.9, 1002.1)] == [False, True, True, False]
    with pytest.raises(InputError, match="column indication: The deflection is zero"):
        convert(document, 5, zero="5")


@pytest.mark.parametrize("slug", [ISO, DKD])
def test_plots_of_deviations_show_zero_and_dash_the_falling_series(slug):
    plot = plots(perfect(slug=slug))["deviations"]
    assert plot.zero_line
    assert [series.label for series in plot.series if series.style == "dashed"] == ["X_{4}", "X_{6}"]


@pytest.mark.parametrize("slug", [ISO, DKD, MACHINE])
def test_the_room_is_held_to_iso_376(slug):
    limits = get_procedure(slug).ambient_limits(read({"procedure": slug}, unfinished=True))
    assert limits == AmbientLimits(lowest=18, highest=28, largest_change=2)


@pytest.mark.parametrize(
    ("item", "proposed"),
    [
        (Item(), {}),
        (Item(unit="pC", capacity=Decimal(5)), {"signal_unit": "pC"}),
        (Item(unit="MN", capacity=Decimal("2.50")), {"force_unit": "MN", "capacity": "2.5"}),
    ],
)
def test_the_unit_of_the_item_is_that_of_the_force_or_of_the_signal(item, proposed):
    assert get_procedure(DKD).from_item(item) == proposed


def test_steps_are_evenly_spaced_to_five_digits():
    tables = laid_out(DKD, {"capacity": "50"}, largest_force="10.000001", step_count="3")
    assert [row["force"] for row in tables["steps"]] == ["3.3333", "6.6667", "10.000001"]
    assert tables["ambient"] == [{"moment": "start"}, {"moment": "end"}]
    assert len(laid_out(DKD, {}, largest_force="10")["steps"]) == 10
    with pytest.raises(InputError, match="column largest_force"):
        laid_out(DKD, {})


def expected(steps, zeros=(), **parameters):
    document = {"procedure": ISO, "parameters": parameters, "tables": {"steps": steps, "zeros": list(zeros)}}
    return {
        (one.table, one.position, one.column): one
        for one in get_procedure(ISO).expectations(read(document, unfinished=True))
    }


def test_nothing_is_expected_before_the_third_reading():
    found = expected([{"force": 10, "x1": 100, "x2": 100, "x4": 100}], [{"series": "x1"}])
    assert {(one.value, one.tolerance) for one in found.values()} == {(None, None)}
    assert len(found) == len(SERIES) + 2
    assert expected([{"force": 10, "x1": 100, "x2": 100, "x3": 100}])["steps", 1, "x5"].value == 100
    assert expected([{"force": 10}], [{"series": "x1", "before": 0}])["zeros", 1, "after"].value is None


@pytest.mark.parametrize(("resolution", "two_digits"), [(None, 0), ("0.5", 1)])
@pytest.mark.parametrize("sign", [1, -1])
def test_how_far_a_reading_may_lie_from_its_expectation(sign, resolution, two_digits):
    # Less their zeros, the readings give a median sensitivity of 10 and a median deflection of 202 at 20 kN.
    steps = [
        {"force": 20, "x1": 207, "x2": 204, "x3": 193},
        {"force": 50, "x1": 505, "x2": 500},
        {"force": 100},
    ]
    zeros = [{"series": "x1", "before": 5 * sign}, {"series": "x3", "before": -7 * sign}]
    found = expected([{name: sign * cell for name, cell in row.items()} for row in steps], zeros, resolution=resolution)
    for place, value, tolerance in [
        (("steps", 1, "x5"), 202, 0.01 * 202 + 0.001 * 1000),
        (("steps", 1, "x4"), 195, 0.03 * 202 + 0.005 * 1000),
        (("steps", 2, "x3"), 493, 0.03 * 500 + 0.002 * 1000),
        (("zeros", 2, "after"), -7, 0.005 * 500),
    ]:
        assert (found[place].value, found[place].tolerance) == pytest.approx((sign * value, tolerance + two_digits))
    assert {one.resolution for one in found.values()} == {resolution and Decimal(resolution)}
