"""What is judged and stated for whole methods: single values, simulations, exact halves and the CMC."""

import copy
import math
from decimal import Decimal as D

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.contents import DEMOS, gauge, measured
from uncertainty.presentation.report import results_html
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.report import convert, report
from uncertainty.reporting.terms import Terms

LOSS, TENSILE = (all_examples()[name].document for name in ("budget-jcgm101-loss", "proof-strength-three"))


def parts(document, scope=None, **specification):
    one = measured(document)
    terms = Terms.from_json({"scope": scope and [scope], "specification": specification or None})
    return one.procedure, one.calibration, one.results, terms


def points(document, scope=None, **specification):
    return report(*parts(document, scope, **specification)).tables[0].points


def text(document, scope=None, **specification):
    return transcript(results_html(*parts(document, scope, **specification), budgets=False))


def changed(document, table, row, **cells):
    document = copy.deepcopy(document)
    document["tables"][table][row] |= cells
    return document


def test_each_specimen_is_judged_with_its_own_uncertainty():
    (point,) = points(TENSILE, limits="≥ 425 MPa")
    assert [(one.label, str(one.tested), one.outcome) for one in point.singles] == [
        ("1", "431.3", "pass"),
        ("2", "437.2", "pass"),
        ("3", "423.5", "fail"),
    ]
    # 80 N, 0.004 % of strain at 9568 N/%, and 0.02 mm and about 0.004 mm of the diameter, over 80.25 mm²
    u = math.hypot(80 / 80.25, 0.004 * 9568 / 80.25, 2 * 423.5 / 10.108 * math.hypot(0.02, 0.004))
    assert (point.decision.label, point.decision.U) == ("3", round(D(1.96 * u), 1))
    page = text(TENSILE, limits="≥ 425 MPa")
    assert "Decision on this tolerance: fail" in page
    assert "Applied to: Proof strength: each single value" in page
    assert page.count("| 425 |") == 3


def test_judging_the_mean_is_a_choice_that_is_printed():
    (point,) = points(TENSILE, limits="≥ 425 MPa", judged="mean")
    assert (point.decision.tested, point.decision.outcome, point.singles) == (431, "pass", ())
    assert "the mean only, by choice" in text(TENSILE, limits="≥ 425 MPa", judged="mean")


def calliper(*readings, kind="error", **parameters):
    rows = [{"point": "10", "name": "I", "value": reading, "unit": "mm"} for reading in readings]
    expression = "R - I" if kind == "correction" else "I - R"
    tables = {
        "outputs": [{"name": "E", "expression": expression, "unit": "µm", "kind": kind}],
        "points": [*rows, {"point": "10", "name": "R", "value": "10", "unit": "mm"}],
    }
    return {"procedure": "budget", "parameters": {"at": "R", **parameters}, "tables": tables}


@pytest.mark.parametrize("kind", ["error", "correction"])
def test_readings_that_err_both_ways_are_not_hidden_by_their_mean(kind):
    document = calliper("10.01", "9.96", "10.03", kind=kind)
    (point,) = points(document, limits="±35 µm")
    assert (point.mean, point.decision.label, point.decision.tested, point.decision.outcome) == (0, "2", -40, "fail")
    assert points(document, limits="-45 … 25 µm")[0].decision.tested == 30
    assert points(document, limits="±35 µm", judged="mean")[0].decision.outcome == "pass"


def test_a_budget_knows_its_digit_and_its_span():
    document = calliper("10.01", indication_input="I", unit="cm", resolution="0.001", span="15")
    assert points(document, limits="±(2 digits + 0.01 % FS)")[0].decision.upper == 20 + 15


def sensor(*pairs, **parameters):
    rows = [{"reference": str(x), "indication": str(y)} for x, y in pairs]
    units = {"reference_unit": "N", "indication_unit": "mV"}
    return {"procedure": "calibration-curve", "parameters": units | parameters, "tables": {"points": rows}}


def test_each_reading_of_a_curve_is_judged():
    document = sensor((0, 0), (1, 10.5), (1, 9.5), (2, 20), (3, 30), resolution="0.1", span="4")
    found = points(document, limits="-0.6 … 0.4 mV")
    assert [(one.decision.label, one.decision.outcome) for one in found[:2]] == [("", "pass"), ("2", "fail")]
    assert points(document, limits="±(1 % FS + 1 digit)")[0].decision.upper == D("0.5")


def test_a_curve_that_misses_a_step_says_so():
    line = [(x, 10 * x + (-1) ** turn * 0.01) for x in range(12) for turn in range(2)]
    bent = [(x, y + 0.5 * (x == 5)) for x, y in line]
    assert [any("At 5 N the readings" in one for one in evaluate(sensor(*each)).warnings) for each in (line, bent)] == [
        False,
        True,
    ]
    assert "does not stand for the readings" in text(sensor(*bent))
    assert "does not stand for the readings" not in text(sensor(*line))


@settings(derandomize=True, max_examples=25, deadline=None)
@given(noise=st.lists(st.integers(-40, 40), min_size=6, max_size=6), rule=st.sampled_from(["simple", "four_outcomes"]))
def test_the_verdicts_on_a_curve_depend_neither_on_the_sign_nor_on_the_units(noise, rule):
    def outcomes(sign, scale, **units):
        pairs = [(D(x) / scale, sign * (100 * x + D(each) / 100) / scale) for x, each in enumerate(noise, 1)]
        found = points(
            sensor(*pairs, reference_relative_half_width="0.001", **units), limits="-0.02 … 0.1 %", rule=rule
        )
        return [point.decision.outcome for point in found]

    assert outcomes(1, 1) == outcomes(-1, 1) == outcomes(-1, 1000, reference_unit="kN", indication_unit="V")


def simulated_losses():
    """JCGM 101 9.4, drawn here independently."""
    covariance = 0.005**2 * np.array([[1, 0.9], [0.9, 1]])
    return (np.random.default_rng(94).multivariate_normal([0.01, 0], covariance, 1_000_000) ** 2).sum(axis=1)


def test_a_refuted_result_is_stated_and_judged_from_the_simulation():
    losses = simulated_losses()
    (point,) = points(LOSS, limits="≤ 0.00031")
    assert [point.value, point.interval.u, *point.ends] == [
        round(D(figure), 5) for figure in (losses.mean(), losses.std(), *np.quantile(losses, [0.025, 0.975]))
    ]
    assert point.decision.nonconformity == pytest.approx((losses > 0.00031).mean(), abs=0.001)
    assert point.decision.nonconformity == pytest.approx(0.098, abs=0.001)
    assert points(LOSS, limits="≥ 0.00005")[0].decision.nonconformity == pytest.approx(
        (losses < 5e-5).mean(), abs=0.002
    )
    page = text(LOSS, limits="≤ 0.00031")
    assert "0.00015 | 0.00012 | ‡ 0.00003 | 0.00048" in page
    assert "0.00020" not in page  # the first-order U


@pytest.mark.parametrize(
    ("limits", "outcome"),
    [
        ("≤ 0.00048", "pass"),
        ("≤ 0.00047", "conditional_pass"),
        ("≤ 0.00003", "conditional_fail"),
        ("≤ 0.00002", "fail"),
        ("≥ 0.00003", "pass"),
        ("≥ 0.00004", "conditional_pass"),
        ("≥ 0.00048", "conditional_fail"),
        ("≥ 0.00049", "fail"),
    ],
)
def test_the_guard_bands_of_a_simulation_are_the_two_sides_of_its_interval(limits, outcome):
    assert points(LOSS, limits=limits, rule="four_outcomes")[0].decision.outcome == outcome


def test_a_simulated_correction_is_judged_as_the_opposite_error():
    (point,) = points(changed(LOSS, "outputs", 0, kind="correction"), limits="≥ -0.00031", rule="guard_band")
    decision = point.decision
    assert (decision.tested, decision.guard_band, decision.upper_guard_band) == (D("-15e-5"), D("33e-5"), D("12e-5"))
    assert decision.nonconformity == pytest.approx(0.098, abs=0.001)


def test_no_end_of_a_simulated_interval_lies_within_the_cmc():
    scope = {"lowest": "0", "highest": "1", "unit": "", "absolute": "0.0002"}
    (point,) = points(LOSS, scope, limits="≥ 0")
    assert (point.raised, point.ends) == (True, (D("-0.00005"), D("0.00048")))
    assert point.decision.nonconformity == pytest.approx(0.0668, abs=1e-4)  # Φ(−1.5)
    assert "Shortest interval" not in text(LOSS, scope)
    assert not points(LOSS, scope | {"absolute": "0.0001"})[0].raised


def test_a_confirmed_result_stays_first_order():
    (point,) = points(all_examples()["budget-jcgm101-additive"].document)
    assert (point.interval, point.U, point.ends) == (None, D("3.9"), (D("-3.9"), D("3.9")))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("half", "U"), [("0.005", "0.12"), ("0.00000005", "0.0000012")])
def test_an_exact_half_from_a_subtraction_goes_away_from_zero_at_every_load(sign, half, U):
    loads = (100, 200, 500, 1000, 2000, 5000, 20000)
    rows = [
        {"point": str(load), "name": name, "value": str(load + more)}
        for load in loads
        for name, more in (("I", sign * D(half)), ("R", 0))
    ]
    inputs = [{"name": "I", "unit": "g", "U": U, "k": "2"}, {"name": "R", "unit": "g"}]
    tables = {"outputs": [{"name": "E", "expression": "I-R", "unit": "g"}], "inputs": inputs, "points": rows}
    found = points({"procedure": "budget", "tables": tables}, limits="±1")
    assert {point.value for point in found} == {point.decision.tested for point in found} == {2 * sign * D(half)}


def test_a_value_just_short_of_a_half_goes_down():
    assert points(gauge((1, "0.0049999"), u="0.06"))[0].value == 0


@pytest.mark.parametrize(("unit", "outside"), [("g", False), ("kN", False), ("bar", False), ("°C", True), ("V", True)])
def test_zero_load_needs_no_line_of_the_scope_but_zero_degrees_do(unit, outside):
    scope = {"lowest": "1", "highest": "500", "unit": unit, "absolute": "5"}
    document = gauge((0, 0), (10, 10), (600, 600), unit=unit)
    document["tables"]["outputs"][0]["expression"], document["tables"]["inputs"][0]["unit"] = "I", unit
    assert [point.outside_scope for point in points(document, scope)] == [outside, False, True]


def test_k_has_the_same_digits_down_a_column():
    assert [str(point.k) for point in points(DEMOS["balance-cg-18"])] == ["2.87", "2.16", "2.03", "2.01", "2.00"]
    assert {str(point.k) for point in points(DEMOS["balance-sit"])} == {"2"}


def test_a_curve_under_a_cmc_has_one_uncertainty_in_its_table_plots_and_calculator():
    scope = {"lowest": "0", "highest": "20", "unit": "N", "absolute": "0.5"}
    procedure, calibration, results, terms = given_ = parts(DEMOS["calibration-curve"], scope)
    reported = report(*given_)
    plots = {plot.name: plot for plot in reported.plots}
    assert {point.U for point in reported.tables[0].points} == {D("8.2")}  # 0.5 N at 16.3 mV/N, rounded up
    assert set(plots["residuals"].series[0].U) == {8.2}
    assert plots["uncertainty"].series[0].y == pytest.approx([8.2 / 16.3] * 41, rel=0.002)
    assert convert(procedure, procedure.calculator, calibration, results, terms, {"indication": "175"}).U == 0.5
    assert "correlation" not in text(DEMOS["calibration-curve"], scope)
    assert "correlation" in text(DEMOS["calibration-curve"], scope | {"absolute": "0.01"})


def test_a_cmc_weakens_the_correlation_of_the_outputs_that_it_raises():
    # JCGM 100 H.2: U is 0.204, 0.848 and 0.678 Ω, and r(R, X) = −0.588.
    document = all_examples()["budget-gum-h2"].document
    reported = report(*parts(document, {"lowest": "0", "highest": "200", "unit": "Ω", "absolute": "0.4"}))
    correlation = reported.results["correlation"]
    assert correlation[0] == pytest.approx([1, -0.588 * 0.204 / 0.4, -0.485 * 0.204 / 0.4], abs=0.001)
    assert correlation[1][2] == pytest.approx(0.993, abs=0.001)


def test_the_study_of_specimens_stays_above_the_cmc():
    reported = report(*parts(TENSILE, {"lowest": "100", "highest": "900", "unit": "MPa", "absolute": "12"}))
    assert [round(row["U"]) for row in reported.results["study"]["projection"][:4]] == [67, 14, 12, 12]


def read_twice(*readings, kind="error", **parameters):
    tables = {
        "outputs": [{"name": "E", "expression": "I - R", "kind": kind}],
        "inputs": [{"name": "R", "value": "10", "unit": "mm", "u": "0.001"}],
        "observations": [{"name": "I", "value": reading, "unit": "mm"} for reading in readings],
    }
    return {"procedure": "budget", "parameters": parameters, "tables": tables}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_simulation_without_a_mean_states_its_median(seed):
    document = read_twice("10.01", "10.03", trials=200_000, seed=seed)
    (point,) = points(document, limits="±0.05 mm")
    # Cauchy's distribution of scale 0.01 mm has its central 68.27 % within ±0.01 mm · tan(0.6827 π/2).
    assert (str(point.value), str(point.interval.u)) == ("0.020", "0.018")
    assert (str(point.decision.tested), point.decision.outcome) == ("0.030", "pass")
    assert "the median stands for the mean" in text(document)


def test_each_reading_is_judged_for_a_value_too_and_means_of_several_inputs_are_called_so():
    document = read_twice("10.01", "10.05", "10.00", kind="value")
    assert points(document, limits="-0.04 to 0.04")[0].decision.outcome == "fail"
    assert "their means is judged" not in text(document, limits="-0.04 to 0.04")
    document["tables"]["observations"] += [{"name": "R", "value": "10", "unit": "mm"}] * 2
    document["tables"]["inputs"][0].pop("value")
    assert "their means is judged" in text(document, limits="-0.04 to 0.04")


def test_a_decision_says_what_it_leaves_out():
    document = gauge((0, 0), (5, 0), (10, 9), kind="error")
    assert "pass at the points that the tolerance covers" in text(document, limits="up to 5 mm: ±3")
    assert "that the tolerance covers" not in text(document, limits="±100 %")
    assert ["one limit only" in text(document, limits=limits) for limits in ("≤ 3", "±3")] == [True, False]
    assert "one limit only" not in text(TENSILE, limits="≥ 425")
    assert "uncertainty of the judged value itself" in text(TENSILE, limits="≥ 425")
