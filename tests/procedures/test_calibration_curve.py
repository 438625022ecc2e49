import copy
import math
from decimal import Decimal

import numpy as np
import pytest
from GTC import type_a

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Item, Reference, Setup
from uncertainty.procedures.base.calibration import Row, clean_rows
from uncertainty.procedures.calibration_curve import PROCEDURE
from uncertainty.procedures.examples import all_examples


def example(name="curve-dynamometer", **parameters):
    document = copy.deepcopy(all_examples()[name].document)
    document["parameters"].update(parameters)
    return document


def sensor(x, y, measurements=(), **parameters):
    return {
        "procedure": "calibration-curve",
        "parameters": {"reference_unit": "N", "indication_unit": "V", "reference_half_width": "1e-9", **parameters},
        "tables": {
            "points": [{"reference": float(a), "indication": float(b)} for a, b in zip(x, y, strict=True)],
            "measurements": [{"indication": value} for value in measurements],
        },
    }


def standard(unit, *rows):
    values = clean_rows(CERTIFIED_VALUES, [{"nominal": nominal, "U": U, "k": "2"} for nominal, U in rows])
    return Reference(name="Standard", unit=unit, accuracy_class="", values=values)


X = np.arange(11.0)
NOISE = np.random.default_rng(3).normal(0, 0.01, 11)


@pytest.mark.parametrize("slope", [2.5, -2.5])
def test_a_straight_line_is_inverted_as_gtc_does(slope):
    y = 1 + slope * X + NOISE
    expected = type_a.line_fit(X.tolist(), y.tolist()).x_from_y([slope * 7])
    found = evaluate(sensor(X, y, [slope * 7])).results["measurements"][0]
    assert (found["value"], found["u"], found["dof"]) == pytest.approx((expected.x, expected.u, 9))
    assert found["k"] == pytest.approx(2.32, abs=0.005)  # JCGM 100 table G.2
    assert sum(line["share"] for line in found["budget"]) == pytest.approx(1)


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_a_polynomial_is_inverted_with_its_covariance(degree):
    y = 0.3 + X + 0.04 * X**2 + NOISE
    coefficients, covariance = np.polyfit(X, y, degree, cov=True)
    variance = np.sum((y - np.polyval(coefficients, X)) ** 2) / (10 - degree)
    powers = 6.5 ** np.arange(degree, -1, -1)
    u = math.sqrt(variance + powers @ covariance @ powers) / np.polyval(np.polyder(coefficients), 6.5)
    found = evaluate(sensor(X, y, [float(np.polyval(coefficients, 6.5))], degree=degree)).results["measurements"][0]
    assert (found["value"], found["u"]) == pytest.approx((6.5, u), rel=1e-7)


def test_a_line_through_zero_has_one_coefficient():
    y = 2 * X + NOISE
    results = evaluate(sensor(X, y, through_zero=True)).results
    assert results["fit"]["coefficients"] == pytest.approx([0, X @ y / (X @ X)])
    assert (results["fit"]["dof"], [term["power"] for term in results["terms"]]) == (10, [1])


def test_the_uncertainty_across_the_range_is_that_of_a_measurement():
    node = evaluate(example()).results["across_range"][-1]
    # The formula of the source, with its own figures, at 16.677 N.
    fit = 1.420**2 + (16.677 * 0.0691) ** 2 + 0.529**2 - 2 * 0.696 * 16.677 * 0.0691 * 0.529
    assert node["u"] == pytest.approx(math.sqrt((16.677 * 0.00289) ** 2 + 0.00566**2 + fit / 16.302**2), rel=1e-3)


def test_masses_are_corrected_for_buoyancy_and_given_in_the_unit_of_force():
    document = example("curve-dynamometer-masses", reference_unit="kN", air_density="1.2", u_gravity="0.001")
    results = evaluate(document).results
    assert results["range"]["high"] == pytest.approx(1.7 * 9.81 * (1 - 1.2 / 8000) / 1000)
    measurement = results["measurements"][0]
    assert measurement["budget"][-1]["contribution"] == pytest.approx(measurement["value"] * 0.001 / 9.81)


def test_the_resolution_is_the_least_scatter():
    found = evaluate(sensor(X, 2 * X, [5], resolution="0.1")).results["measurements"][0]
    assert found["u"] == pytest.approx(0.1 / math.sqrt(12) / 2)
    assert found["k"] == pytest.approx(2, abs=1e-3)


def test_printed_coefficients_keep_the_curve_where_it_is():
    x = 300 + X
    results = evaluate(sensor(x, np.sin(X / 8) + NOISE / 100, degree=4)).results
    printed = sum(float(f"{t['coefficient']:.{t['digits'] - 1}e}") * x ** t["power"] for t in results["terms"])
    fitted = [point["fitted"] for point in results["points"]]
    assert printed == pytest.approx(fitted, abs=results["fit"]["residual_sd"] / 10)


@pytest.mark.parametrize(("indication", "inside"), [("175", True), ("-7.6", True), ("300", False), ("-20", False)])
def test_the_calculator_flags_an_indication_outside_the_range(indication, inside):
    document = example()
    found = PROCEDURE.calculator.convert(read(document), evaluate(document).results, {"indication": indication})
    assert found.value == pytest.approx((float(indication) + 7.700) / 16.302, abs=1e-3)
    assert (found.in_range, found.note is None) == (inside, inside)


def test_extrapolation_stays_on_the_calibrated_branch():
    outcome = evaluate(sensor(X, 30 * X - X**2 + NOISE, [216], degree=2))
    assert outcome.results["measurements"][0]["value"] == pytest.approx(12, abs=0.02)  # not 18
    assert outcome.warnings == ["Measurement 1 lies outside the calibrated range: its value is extrapolated."]


@pytest.mark.parametrize(
    ("document", "warning"),
    [
        (sensor(X, (X - 5) ** 2 + NOISE, degree=2), "turns within"),
        (sensor(X, X + 0.01 * (-1) ** X, degree=3), "degree 3 does not differ"),
        (sensor(X, 2 * X), "no scatter"),
        (sensor(X, X + NOISE, reference_half_width=0), "taken as exact"),
        (example(mass_half_width="0.001"), "is not used"),
        (example("curve-dynamometer-masses", reference_relative_half_width="1e-5"), "buoyancy"),
    ],
)
def test_warns(document, warning):
    (found,) = evaluate(document).warnings
    assert warning in found


def test_a_stray_point_is_named_and_so_is_the_misfit_there():
    stray, misfit, implausible = evaluate(sensor(X, X + NOISE + (X == 4))).warnings
    assert "row 5, Indication" in implausible
    assert "Point 5 lies far" in stray
    assert misfit.startswith("At 4 ")


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (sensor([1, 2], [1, 2]), "table points: .*scatter is unknown"),
        (sensor([1, 1, 1], [1, 2, 3]), "table points, column reference: .*2 different points"),
        (sensor(X, X * 0 + 3), "column indication: .*same at every point"),
        (sensor(X, X, degree=6), "parameter degree: 6 must be at most 5"),
        (sensor(X, (X - 5) ** 2 + NOISE, [4], degree=2), "measurements, row 1, column indication: .*more than one"),
        (sensor(X, 30 * X - X**2 + NOISE, [1, 300], degree=2), "measurements, row 2, .*does not reach"),
        (example("curve-dynamometer-masses", reference_unit="mm"), "parameter reference_unit: .*not a unit of force"),
        (example("curve-dynamometer-masses", gravity=""), "parameter gravity: A value is missing"),
    ],
)
def test_refuses(document, message):
    with pytest.raises(InputError, match=message):
        evaluate(document)


def test_the_half_widths_cover_the_certificate():
    gauge = standard("kN", ("0", "0.0002"), ("1", "0.0004"), ("2", "0.001"))
    found = PROCEDURE.from_standards({"reference_unit": "N"}, [gauge]).parameters
    assert float(found["reference_half_width"]) == pytest.approx(0.1 * 3**0.5, rel=5e-3)
    assert float(found["reference_relative_half_width"]) == pytest.approx(math.sqrt(3 * 0.24) / 2000, rel=5e-3)


def test_weights_for_a_force_lay_out_masses():
    weights = standard("g", ("500", "0.1"), ("1000", "0.1"))
    parameters = PROCEDURE.from_item(Item(unit="N", resolution=Decimal("0.01")))
    parameters |= PROCEDURE.from_standards(parameters, [weights]).parameters
    assert float(parameters["reference_relative_half_width"]) == pytest.approx(0.05 * 3**0.5 / 500, rel=5e-3)
    opened = read({"procedure": PROCEDURE.slug, "parameters": parameters}, unfinished=True).parameters
    entries = PROCEDURE.lay_out(
        Setup(parameters=opened, options=Row("parameters", None, {"series": "2"}), references=[weights])
    )
    assert [float(row["mass"]) for row in entries.tables["points"]] == [0.5, 1, 0.5, 1]


def test_typed_references_are_laid_out_or_refused():
    def rows(text):
        options = Row("parameters", None, {"series": "1", "references": text})
        return PROCEDURE.lay_out(Setup(parameters=read(example()).parameters, options=options, references=[])).tables

    assert rows("0; 2,5 5.0")["points"] == [{"reference": "0"}, {"reference": "2.5"}, {"reference": "5.0"}]
    with pytest.raises(InputError, match=r"references: .*ambiguous"):
        rows("0 1,000")


def test_a_slip_is_flagged_on_an_unfinished_sheet():
    document = sensor(X, X + NOISE + 9 * (X == 2))
    for row in document["tables"]["points"][8:]:
        del row["indication"]
    expected = list(PROCEDURE.expectations(read(document, unfinished=True)))
    readings = [row["indication"] for row in document["tables"]["points"][:8]]
    assert [e.position for e, y in zip(expected, readings, strict=False) if abs(y - e.value) > e.tolerance] == [3]
    others = np.delete(np.arange(8), 2)
    assert expected[2].value == pytest.approx(np.polyval(np.polyfit(others, np.array(readings)[others], 1), 2))
    assert expected[8].value is None
