"""What the balance methods judge and state: measured errors, residuals, the CMC and the conditions."""

import math
import statistics
from decimal import Decimal as D

import pytest

from tests.support.balances import converted, example, filled, laid_out, warns
from tests.support.contents import DEMOS, measured
from uncertainty.presentation.report import results_html
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures import evaluate
from uncertainty.procedures.base.statement import FITTED_VALUE
from uncertainty.reporting.report import convert, report
from uncertainty.reporting.terms import Terms

TABLE, POLYNOMIAL, CG_18 = "balance-sit-table", "balance-sit-polynomial", "balance-cg-18-room-known"
# Eq. 11 at 2000 g: the weight, s_L of table A1, rounding, and 2e-6 / K over 0.3 K at 4000 g.
MEASURED_U = 2 * math.hypot(0.00006, 0.0063, 0.01 / math.sqrt(12), 2e-6 * 0.3 * 4000 / math.sqrt(3))
TWO_RANGES = {"capacity": "2000", "resolution": "0.01", "capacity_1": "1000", "resolution_2": "0.1"}


def parts(document, scope=None, **specification):
    one = measured(document)
    line = scope and [{"lowest": "0.001", "highest": "5000", "unit": "g"} | scope]
    terms = Terms.from_json({"scope": line, "specification": specification or None})
    return one.procedure, one.calibration, one.results, terms


def reported(document, scope=None, **specification):
    return report(*parts(document, scope, **specification))


def text(document, scope=None, **specification):
    return transcript(results_html(*parts(document, scope, **specification), budgets=False))


def calculated(document, scope, **cells):
    procedure, *rest = parts(document, scope)
    return convert(procedure, procedure.calculator, *rest, cells)


def supporting(document, name, scope=None):
    """A supporting table's cells as text, by symbol or else by label."""
    (table,) = (table for table in reported(document, scope).supporting_tables if table.name == name)
    return {one.quantity.symbol or one.quantity.label: [str(cell) for cell in one.cells] for one in table.columns}


def shifted(name, load, by, **parameters):
    document = example(name, **parameters)
    for row in document["tables"]["indications" if name == CG_18 else "linearity"]:
        if row["load"] == load:
            row["reading"] = str(D(row["reading"]) + D(by))
    return document


def with_temperatures(document, *temperatures):
    document["tables"]["ambient"] = [{"temperature": each} for each in temperatures]
    return document


@pytest.mark.parametrize(("judged", "tested"), [("each", "0.104"), ("mean", "0.094")])
def test_an_error_that_the_polynomial_hides_fails(judged, tested):
    # The weight is 1999.99635 g, and the readings without drift are 2000.08 g and 2000.10 g.
    choice = {"judged": "mean"} if judged == "mean" else {}
    table = reported(shifted(POLYNOMIAL, "2000", "0.08"), limits="±0.06 g", rule="guard_band", **choice).tables[0]
    point = table.points[5]
    assert [one.at for one in table.points if one.decision.outcome == "fail"] == [2000]
    assert (str(point.decision.tested), str(point.decision.guard_band)) == (tested, "0.014")
    assert point.computed.measured.value == pytest.approx(0.09365)
    assert pytest.approx(MEASURED_U, abs=1e-4) == point.computed.measured.U
    assert round(point.value, 3) == D("-0.025")


def test_the_measured_correction_stands_beside_the_fitted_one():
    document = shifted(POLYNOMIAL, "2000", "0.08")
    columns = supporting(document, "measured")
    assert [cells[5] for cells in columns.values()] == ["2E+3", "-0.094", "0.014", "2", "-0.068"]
    (row,) = (line for line in text(document).splitlines() if line.strip().startswith("2000 |") and "−0.094" in line)
    assert "−0.025" in row


def test_the_uncertainty_without_corrections_covers_an_error_that_the_polynomial_hides():
    # Eq. 19bis with u_B, u(ΔM) at the end of the range, the measured error and u_E.
    U = 2 * math.hypot(0.0056, 0.0047, 0.09365 / math.sqrt(3), 0.04 / math.sqrt(3))
    found = evaluate(shifted(POLYNOMIAL, "2000", "0.08")).results["in_use_uncorrected"]
    assert found["U"] == pytest.approx(U, rel=1e-3)


def test_results_of_version_1_are_judged_as_measured_too():
    procedure, calibration, results, terms = parts(shifted(POLYNOMIAL, "2000", "0.08"), limits="±0.06 g")
    for point in results["points"]:
        del point["indications"], point["measured"]
    point = report(procedure, calibration, results, terms).tables[0].points[5]
    assert (point.decision.outcome, point.decision.tested, point.mean) == ("fail", D("0.1037"), D("0.0937"))
    assert "−0.025" in results_html(procedure, calibration, results, terms)


def test_a_measured_error_has_the_coverage_of_the_table_method():
    def few_repetitions(method):
        parameters = {"capacity": "2000", "resolution": "0.01", "method": method}
        document = filled(laid_out("balance-sit", parameters, repetitions="4"))
        document["tables"]["repeatability"][1]["reading"] = "1000.05"
        return document

    fitted, table = (reported(few_repetitions(method)).tables[0].points[3] for method in ("polynomial", "table"))
    for one in (fitted.computed.measured, *fitted.computed.singles):
        assert (one.U, one.k, one.dof) == (table.computed.U, table.computed.k, 3)
    assert supporting(few_repetitions("polynomial"), "measured")["k"][3] == "3.31"


def test_the_table_judges_each_direction_and_each_repeat():
    document = example(TABLE)
    rows = document["tables"]["linearity"]
    rows += [rows[1] | {"reading": "400.05"}, {"load": "0", "reading": rows[-1]["reading"]}]
    points = reported(document, limits="±0.035 g").tables[0].points
    # 4000 g: 3999.99708 g read as 4000.02 g and 4000.04 g, whose mean error of 0.033 g would pass.
    assert [(one.label, str(one.tested), one.outcome) for one in points[-1].singles] == [
        ("rising", "0.023", "pass"),
        ("falling", "0.043", "fail"),
    ]
    assert [one.label for one in points[1].singles] == ["rising", "rising", "falling"]
    assert points[1].decision.outcome == "fail"


@pytest.mark.parametrize("name", [POLYNOMIAL, "balance-sit-model-variance", TABLE, CG_18])
def test_the_guides_fits_stand_for_their_readings(name):
    assert not warns(example(name), "does not stand for")
    assert "does not stand for" not in text(example(name))
    assert converted(example(name), indication="100").note is None


@pytest.mark.parametrize(
    ("name", "load", "by"), [("balance-sit-model-variance", "2000", "0.08"), (CG_18, "100", "-0.0012")]
)
def test_a_large_residual_is_warned_of_and_printed(name, load, by):
    document, sentence = shifted(name, load, by), f"does not stand for the readings at {load} g"
    assert warns(document, sentence)
    assert sentence in text(document)
    conversion = converted(document, indication=load)
    assert sentence in conversion.note
    assert conversion.in_range


@pytest.mark.parametrize(("by", "warned"), [("0.013", False), ("0.014", True), ("-0.024", False), ("-0.025", True)])
def test_a_residual_may_be_as_large_as_both_uncertainties_together(by, warned):
    # The residual is 0.0045 g at first, and the fit follows a fifth of a shift: 0.0045 + 0.8 · shift against 0.0153.
    assert warns(shifted(POLYNOMIAL, "2000", by), "does not stand for") == warned


def test_the_line_is_not_checked_where_no_notes_use_it():
    assert not warns(shifted(CG_18, "100", "-0.0012", use_temperature_range=None), "does not stand for")


@pytest.mark.parametrize("slug", ["balance-sit", "balance-cg-18"])
@pytest.mark.parametrize("range_type", ["multi-interval", "multi-range"])
def test_digits_are_those_of_the_loads_own_range_and_the_span_is_the_capacity(slug, range_type):
    document = filled(laid_out(slug, TWO_RANGES | {"range_type": range_type}))
    points = reported(document, limits="±2 digits").tables[0].points
    assert {(point.at <= 1000, point.decision.upper) for point in points} == {(True, D("0.02")), (False, D("0.2"))}
    assert {point.decision.upper for point in reported(document, limits="±0.1 % of span").tables[0].points} == {2}


def test_a_sound_balance_passes_a_relative_tolerance_and_has_no_star():
    table = reported(example(CG_18), {"highest": "500", "absolute": "0.00001"}, limits="±0.1 %").tables[0]
    assert [point.decision and point.decision.outcome for point in table.points] == [None, *["pass"] * 4]
    assert table.outside_scope == []


@pytest.mark.parametrize("name", [TABLE, POLYNOMIAL, CG_18])
def test_a_cmc_that_raises_nothing_changes_nothing(name):
    assert reported(example(name), {"absolute": "0.00001"}).results == evaluate(example(name)).results


@pytest.mark.parametrize(("name", "s"), [(TABLE, 0.0063), (POLYNOMIAL, 0.0048)])
def test_the_uncertainty_in_use_follows_the_cmc(name, s):
    document, scope = example(name), {"absolute": "0.1"}
    U = 2 * math.hypot(s, 0.01 / math.sqrt(12), 0.1 / 2, 0.04 / math.sqrt(3))
    found = reported(document, scope)
    assert found.results["points"][5]["U_in_use"] == pytest.approx(U, rel=1e-3)
    assert pytest.approx(U, rel=1e-3) == calculated(document, scope, indication="2100").U
    assert pytest.approx(U, rel=1e-3) == calculated(document, scope, indication="100").U
    uncorrected = math.hypot(U, 2 * 0.0326 / math.sqrt(3))
    assert found.results["in_use_uncorrected"]["U"] == pytest.approx(uncorrected, rel=2e-3)
    drawn = found.plots[0].series[0]
    assert {round(U, 9) for load, U in zip(drawn.x, drawn.U, strict=True) if load >= 400} == {0.1}
    assert "2000 |  0.11 | 0.12" in text(document, scope)


def test_covariances_give_way_to_the_table_under_a_cmc():
    document, scope = example(POLYNOMIAL), {"absolute": "0.1"}
    assert "u(α_{i})" in supporting(document, "coefficients_1")
    assert "u(α_{i})" not in supporting(document, "coefficients_1", scope)
    assert "covariance_1" not in [table.name for table in reported(document, scope).supporting_tables]
    assert supporting(document, "measured", scope)["U_{m}"] == ["0.014", *["0.10"] * 10]
    assert "ψ" not in text(document, scope)
    assert "from the table" in text(document, scope)
    assert "does not stand for" not in text(shifted(POLYNOMIAL, "2000", "0.08"), scope)


def test_alpha_and_the_minimum_weight_follow_a_constant_cmc():
    document, scope = example(CG_18), {"absolute": "0.005"}
    plain, found = evaluate(document).results["in_use"], reported(document, scope)
    in_use = found.results["in_use"]
    s = statistics.stdev([6e-4, 3e-4, 5e-4, 4e-4, 5e-4])
    alpha = math.hypot(s, 1e-4 / math.sqrt(6), 0.005 / 2)
    assert (in_use["alpha"], in_use["beta"]) == pytest.approx((alpha, plain["beta"]))
    assert in_use["error_slope"] == plain["error_slope"]
    slope = 2 * (math.hypot(alpha, 220 * plain["beta"]) - alpha) / 220 + 6.709e-6
    assert in_use["minimum_weight"] == pytest.approx(2 * alpha * 3 / (0.01 - 3 * slope))
    assert found.plots[0].series[0].U[1:] == [0.005] * 4
    assert pytest.approx(2 * math.hypot(alpha, 50 * plain["beta"])) == calculated(document, scope, indication="50").U


@pytest.mark.parametrize("scope", [{}, {"highest": "200"}, {"lowest": "60"}, {"absolute": "0"}])
def test_no_formula_in_use_falls_below_a_cmc_that_grows_with_the_load(scope):
    scope = {"lowest": "0.001", "highest": "500", "absolute": "0.002", "relative": "0.0001"} | scope
    in_use = reported(example(CG_18), scope).results["in_use"]
    for load in (0.01, 1, 20, 50, 100, 150, 200, 220):
        if float(scope["lowest"]) <= load <= float(scope["highest"]):
            cmc = float(scope["absolute"]) + 1e-4 * load
            U = 2 * math.hypot(in_use["alpha"], in_use["beta"] * load)
            assert cmc <= U <= 1.6 * math.hypot(cmc, 0.00025)
            assert in_use["global_U_offset"] + in_use["global_U_slope"] * load >= U


def test_the_notes_say_why_they_are_below_the_table_at_zero():
    assert "at 0 g, U = 0.00034 g with k = 2.87" in text(example(CG_18))
    assert "with k = 2.87" not in text(example(CG_18), {"absolute": "0.005"})


@pytest.mark.parametrize(("end", "warned"), [("20.1", True), ("20.2", False), ("20.3", True)])
def test_a_typed_temperature_change_is_compared_with_the_ambient_rows(end, warned):
    span = D(end) - 20
    sentence = f"given for the linearity test is 0.2 K, but the ambient rows span {span} K"
    assert warns(with_temperatures(example(TABLE), "20.0", end), sentence) == warned


@pytest.mark.parametrize(("end", "warned"), [("23.0", False), ("23.1", True)])
def test_the_range_in_use_must_hold_the_recorded_temperatures(end, warned):
    assert warns(with_temperatures(example(CG_18), "20.0", end), "range in use, 3 K") == warned


@pytest.mark.parametrize("slug", ["balance-sit", "balance-cg-18"])
def test_the_demo_draws_no_warning_on_its_temperatures(slug):
    assert not warns(DEMOS[slug], "temperature")


@pytest.mark.parametrize("name", [TABLE, CG_18])
def test_the_place_of_use_is_printed_and_missed(name):
    assert "Place of use: Hall 4 <b>" in text(example(name, place_of_use="Hall 4 <b>"))
    assert warns(example(name, place_of_use=None), "not given: Place of use")


def test_the_tolerance_is_not_taken_for_a_verdict_on_eccentricity():
    assert "errors of indication alone" in text(example(TABLE), limits="±1 g")


@pytest.mark.parametrize(("name", "count"), [(TABLE, 42), (CG_18, 5)])
def test_every_reading_is_in_a_table_for_the_dcc(name, count):
    document = example(name)
    for test in ("repeatability", "eccentricity"):
        readings = supporting(document, f"{test}_readings")["L" if name == TABLE else "I"]
        assert readings == [row["reading"] for row in document["tables"][test]]
    tables = reported(document).supporting_tables
    assert len(supporting(document, "repeatability_readings")["Series"]) == count
    assert {table.name: table.ref_type for table in tables if table.ref_type} == {
        "repeatability": "NAWI_repeatabilityMeasurement",
        "repeatability_readings": "NAWI_repeatabilityMeasurement",
        "eccentricity": "NAWI_eccentricityMeasurement",
        "eccentricity_readings": "NAWI_eccentricityMeasurement",
    }
    assert {table.name for table in tables if table.advice} == {
        "in_use" if name == TABLE else "temperature_coefficient"
    }


def test_the_indications_of_both_directions_are_in_a_table_for_the_dcc():
    rows = list(zip(*supporting(example(TABLE), "indications").values(), strict=True))
    assert rows[-2:] == [
        ("4E+3", "rising", "3999.99708", "4000.02", "0.02292"),
        ("4E+3", "falling", "3999.99708", "4000.04", "0.04292"),
    ]


@pytest.mark.parametrize(("name", "ref_type"), [(TABLE, ""), (POLYNOMIAL, FITTED_VALUE), (CG_18, "")])
def test_loads_are_tagged_as_nominal_and_a_polynomials_values_as_fitted(name, ref_type):
    statement = reported(example(name)).tables[0].statement
    assert (statement.at.ref_type, statement.value.ref_type) == ("basic_nominalValue", ref_type)
