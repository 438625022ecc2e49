"""The calibration curve on each side of its limits, and its sheet."""

import math
from decimal import Decimal as D

import numpy as np
import pytest
from scipy import stats

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.calibration_curve import PROCEDURE
from uncertainty.procedures.calibration_curve.formulas import printed_digits

X = np.arange(8.0)
NOISE = np.array([1, -1, -1, 1, 1, -1, -1, 1]) * 0.01  # orthogonal to a straight line


def sensor(x, y, *measurements, column="reference", **parameters):
    given = {"reference_unit": "N", "indication_unit": "V", "reference_relative_half_width": "1e-9"} | parameters
    points = [{column: float(a), "indication": float(b)} for a, b in zip(x, y, strict=True)]
    tables = {"points": points, "measurements": [{"indication": value} for value in measurements]}
    return {"procedure": "calibration-curve", "parameters": given, "tables": tables}


def masses(**parameters):
    given = {"reference_kind": "mass", "gravity": "9.8"} | parameters
    return sensor(X, 9.8 * X + NOISE, 49, column="mass", **given)


def warned(document, text):
    return any(text in warning for warning in evaluate(document).warnings)


def test_every_figure_of_a_falling_line():
    results = evaluate(sensor(X - 10, 5 - 2 * (X - 10) + NOISE, 15)).results
    s, k = 0.01 * math.sqrt(8 / 6), stats.t.ppf(0.97725, 6)
    u_end = s * math.sqrt(1 / 8 + 3.5**2 / 42)
    assert results["range"] == pytest.approx(
        {"low": -10, "high": -3, "U": k * math.hypot(s, u_end) / 2, "U_of_span": k * math.hypot(s, u_end) / 14}
    )
    assert results["points"][0] == pytest.approx(
        {"reference": -10, "indication": 25.01, "fitted": 25, "residual": 0.01}
    )
    step, node = results["steps"][0], results["across_range"][0]
    assert (step["mean"], step["sensitivity"], node["u_fitted"]) == pytest.approx((25.01, -2, u_end))
    assert node["u"] == pytest.approx(math.hypot(s, u_end) / 2)
    assert [line["sensitivity"] for line in step["budget"]] == pytest.approx([1, 1, 20, -2])
    assert [line["sensitivity"] for line in results["measurements"][0]["budget"]] == pytest.approx([-0.5, 0.5, -5, 1])
    # Each term may move the curve by a fiftieth of its smallest u, 8.4e-5 V: 5 V and 20 V need six and seven digits.
    assert [term["digits"] for term in results["terms"]] == [6, 7]


def test_coefficients_have_three_to_fifteen_digits():
    assert [term["digits"] for term in evaluate(sensor(X, X + NOISE + 1e-6)).results["terms"]] == [3, 6]
    assert [term["digits"] for term in evaluate(sensor([1, 2], [2, 4], through_zero=True)).results["terms"]] == [15]
    assert printed_digits(term=1e20, allowed=1) == 15


def test_the_budget_of_masses():
    results = evaluate(
        masses(u_gravity="0.0098", mass_half_width="0.003", reference_relative_half_width="0.006")
    ).results
    contributions = [line["contribution"] for line in results["measurements"][0]["budget"][2:]]
    assert contributions == pytest.approx([0.294 / math.sqrt(3), 0.0294 / math.sqrt(3), 0.049])
    assert results["steps"][5]["budget"][-1]["sensitivity"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("document", "text", "expected"),
    [
        (masses(reference_relative_half_width="0.00044"), "buoyancy", True),
        (masses(reference_relative_half_width="0.00045"), "buoyancy", False),
        (masses(air_density="1.2"), "buoyancy", False),
        (masses(reference_half_width="1"), "is not used", True),
        (masses(mass_half_width="1"), "is not used", False),
        (sensor(X, NOISE + 1e-4 * X), "does not differ", False),  # a straight line is kept whatever its slope
        (sensor(X, 2 * X, resolution="0.1"), "no scatter", False),
        (sensor(X, 1e6 * (X + NOISE / 1e6)), "no scatter", False),
        (sensor(X, X + NOISE, 3, 9), "Measurement 2 lies outside", True),
        (sensor(X, X + NOISE, 3, 9), "Measurement 1 lies outside", False),
    ],
)
def test_warnings_on_each_side_of_their_limits(document, text, expected):
    assert warned(document, text) is expected


@pytest.mark.parametrize(("factor", "expected"), [(0.98, True), (1.02, False)])
def test_the_highest_coefficient_is_tested_at_95_per_cent(factor, expected):
    square = (X - 3.5) ** 2 - 5.25
    noise = NOISE - square * (NOISE @ square) / (square @ square)
    u = math.sqrt(noise @ noise / 5 / (square @ square))
    bend = -factor * stats.t.ppf(0.975, 5) * u
    assert warned(sensor(X, X + bend * square + noise, degree=2), "does not differ") is expected


def expectations(document):
    return [(one.value, one.tolerance) for one in PROCEDURE.expectations(read(document, unfinished=True))]


def test_a_reading_is_expected_where_a_fit_through_the_others_puts_it():
    y = X + NOISE * np.arange(1, 9)
    for index, (value, tolerance) in enumerate(expectations(sensor(X, y))):
        x, others = np.delete(X, index), np.delete(y, index)
        line = stats.linregress(x, others)
        s = math.sqrt(((others - line.intercept - line.slope * x) ** 2).sum() / 5)
        u = s * math.sqrt(1 + 1 / 7 + (X[index] - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum())
        assert value == pytest.approx(line.intercept + line.slope * X[index])
        assert tolerance == pytest.approx(stats.t.ppf(1 - 0.001 / 8 / 2, 5) * u)


def test_no_reading_is_expected_closer_than_two_digits_nor_among_too_few():
    assert {tolerance for _value, tolerance in expectations(sensor(X, X + NOISE, resolution="0.4"))} == {0.8}
    assert expectations(sensor(X, X + NOISE / 1e7))[0][1] == pytest.approx(7e-6)
    assert [expectations(sensor(X[:n], (X + NOISE)[:n]))[0][0] is None for n in (1, 4, 5)] == [True, True, False]
    assert expectations(sensor([0, 0, 0, 0, 1], [*NOISE[:4], 1]))[-1] == (None, None)
    found = list(PROCEDURE.expectations(read(masses(resolution="0.01"))))
    assert [(one.position, one.resolution) for one in found] == [(n, D("0.01")) for n in range(1, 9)]


def test_a_curve_that_turns_has_no_uncertainty_in_x():
    document = sensor(X, (X - 5) ** 2 + NOISE, degree=2)
    results = evaluate(document).results
    assert (results["range"]["U"], results["range"]["U_of_span"], results["across_range"][0]["u"]) == (None,) * 3
    (statement,) = PROCEDURE.statements(read(document), results)
    assert statement.extras[1].of(statement.points[0]) is None
    assert [plot.name for plot in PROCEDURE.plots(read(document), results)] == ["curve", "residuals"]


def test_plots_and_the_column_of_a_falling_curve():
    document = sensor(X, -2 * X + NOISE)
    results = evaluate(document).results
    (statement,) = PROCEDURE.statements(read(document), results)
    assert statement.extras[1].of(statement.points[0]) == pytest.approx(statement.points[0].U / 2)
    assert [plot.zero_line for plot in PROCEDURE.plots(read(document), results)] == [False, True, True]


@pytest.mark.parametrize(("indication", "inside"), [(-0.001, False), (0, True), (7.01, True), (7.011, False)])
def test_the_range_ends_at_the_curve_or_the_readings_whichever_is_further(indication, inside):
    assert evaluate(sensor(X, X + NOISE, indication)).results["measurements"][0]["in_range"] is inside


def test_extrapolation_ends_where_the_curve_turns_on_either_side():
    wave = X**3 - 10.5 * X**2 - 24 * X  # it turns at −1 and at 8
    values = [each["value"] for each in evaluate(sensor(X, wave, 9.25, -348.75, degree=3)).results["measurements"]]
    assert values == pytest.approx([-0.5, 7.5])
    for beyond in (13, -353):
        with pytest.raises(InputError, match="row 1, column indication: The curve does not reach"):
            evaluate(sensor(X, wave, beyond, degree=3))


def standard(unit, *rows):
    values = [{"nominal": nominal, "U": U} | ({"k": k[0]} if k else {}) for nominal, U, *k in rows]
    return Reference(name="Standard", unit=unit, accuracy_class="", values=clean_rows(CERTIFIED_VALUES, values))


WEIGHTS = standard("g", ("0", "1"), ("1000", "0.2"), ("2000", "0.2"), ("5000", ""))
FORCES = standard("kN", ("0.1", "0.0002"), ("0.1", "0.0006"), ("-1", "0.0015", "3"), ("2", "0.001"))


@pytest.mark.parametrize(
    ("parameters", "references", "proposed"),
    [
        ({"reference_unit": "N"}, [WEIGHTS], {"reference_kind": "mass", "reference_relative_half_width": "0.000173"}),
        ({"reference_kind": "mass"}, [standard("g", ("1", ""))], {"reference_kind": "mass"}),
        ({"reference_unit": "V"}, [WEIGHTS], {}),
        ({"reference_unit": "N", "reference_kind": "mass"}, [], {}),
        # u is 0.3 N at 100 N, and 0.5 N at 1000 N: 0.4 N more in quadrature.
        (
            {"reference_unit": "N"},
            [WEIGHTS, FORCES],
            {"reference_half_width": "0.52", "reference_relative_half_width": "0.000693"},
        ),
        (
            {"reference_unit": "K"},
            [standard("°C", ("0", "2"))],
            {"reference_half_width": "1.73", "reference_relative_half_width": "0"},
        ),
    ],
)
def test_what_the_standards_propose(parameters, references, proposed):
    assert PROCEDURE.from_standards(parameters, references).parameters == proposed


def test_the_sheet_has_ten_blank_rows_for_each_series_if_nothing_is_known():
    setup = Setup(
        parameters=Row("", None, {"reference_unit": "N"}), options=Row("", None, {"series": "2"}), references=[]
    )
    assert PROCEDURE.lay_out(setup).tables["points"] == [{}] * 20


def test_the_register_proposes_units_resolution_and_span():
    proposed = {"reference_unit": "N", "indication_unit": "N", "resolution": "0.1", "span": "50"}
    assert PROCEDURE.from_item(Item(unit="N", capacity=D(50), resolution=D("0.1"))) == proposed
    assert PROCEDURE.from_item(Item()) == {}
