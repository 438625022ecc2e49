"""What the force methods judge, what follows the CMC, and what their certificates and DCCs must state."""

import math
import re
from decimal import Decimal as D

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.contents import DEMOS, measured
from tests.support.forces import (
    DKD,
    ISO,
    MACHINE,
    PARTICULARS,
    RISING,
    SERIES,
    example,
    perfect,
    plots,
    printed_column,
    statement,
    with_negative_forces,
)
from uncertainty.errors import InputError
from uncertainty.presentation.report import results_html
from uncertainty.presentation.transcript import transcript
from uncertainty.presentation.wording import document_language, words
from uncertainty.procedures import evaluate
from uncertainty.procedures.base.statement import FITTED_VALUE
from uncertainty.reporting.report import convert, report
from uncertainty.reporting.terms import Terms

CASE_D, FORCE_MODEL, TRANSFER_MODEL = "force-iso-376-case-d", "force-dkd-force-model", "force-dkd-transfer-model"
TRANSDUCERS = [CASE_D, FORCE_MODEL, TRANSFER_MODEL]


def parts(document, cmc=None, **specification):
    """`cmc` is relative, and holds for every force."""
    one = measured(document)
    scope = cmc and [{"lowest": "0", "highest": "1000", "unit": "kN", "relative": cmc}]
    terms = Terms.from_json({"scope": scope, "specification": specification or None})
    return one.procedure, one.calibration, one.results, terms


def reported(document, cmc=None, **specification):
    return report(*parts(document, cmc, **specification))


def text(document, cmc=None, **specification):
    return transcript(results_html(*parts(document, cmc, **specification), budgets=False))


def plotted(found, name):
    return next(plot for plot in found.plots if plot.name == name).series


def supporting(document, cmc=None):
    return {table.name: table for table in reported(document, cmc).supporting_tables}


def cells(table):
    return [[words(cell) if isinstance(cell, str) else cell for cell in column.cells] for column in table.columns]


@pytest.mark.parametrize(("case", "label", "outcome"), [("D", "X_{4}", "fail"), ("C", "X_{2}", "pass")])
def test_each_series_is_judged_in_the_directions_that_the_case_holds_for(case, label, outcome):
    document = perfect(case=case)
    document["tables"]["steps"][4] |= {"x2": "500.2", "x4": "501"}  # neither is part of the mean
    point = reported(document, limits="±0.1 %").tables[0].points[4]
    assert (point.decision.label, point.decision.outcome, point.mean) == (label, outcome, 0)
    assert point.decision.tested == (1 if case == "D" else D("0.2"))
    assert len(point.singles) == (6 if case == "D" else 4)
    assert reported(document, limits="±0.1 %", judged="mean").tables[0].outcome == "pass"
    assert "| Series |" in text(document, limits="±0.1 %")


@pytest.mark.parametrize(("name", "powers"), [(FORCE_MODEL, (1, 2, 3)), (TRANSFER_MODEL, (1,))])
def test_a_series_deviates_from_the_characteristic_of_its_model(name, powers):
    rows = example(name)["tables"]["steps"]
    means = [np.mean([float(row[series]) for series in ("x1", "x3", "x5")]) for row in rows]
    design = np.arange(1.0, 11)[:, None] ** np.array(powers)
    at_1_kN = np.linalg.lstsq(design, means, rcond=None)[0].sum()
    first, *_others, last = statement(example(name)).points
    assert {one.label: one.value for one in first.singles} == pytest.approx(
        {f"X_{{{series[1]}}}": float(rows[0][series]) - at_1_kN for series in SERIES}
    )
    assert first.tested == pytest.approx(means[0] - at_1_kN)
    assert [one.label for one in last.singles] == ["X_{1}", "X_{2}", "X_{3}", "X_{5}"]
    assert plots(example(name))["deviations"].series[1].y[0] == pytest.approx(100 * (-3902 / at_1_kN - 1))


def test_a_negative_signal_that_reads_low_fails_at_the_lower_limit():
    # −3840 pC at 1 kN is 1.4 % too small in magnitude, and no series is 0.5 % too large.
    def outcome(limits):
        return reported(example(FORCE_MODEL), limits=limits).tables[0].points[0].decision.outcome

    assert [outcome(limits) for limits in ("-0.05 … 0.5 %", "-0.5 … 2 %", "-2 … 0.5 %")] == ["fail", "fail", "pass"]


@pytest.mark.parametrize(
    ("parameters", "limits", "upper"),
    [({}, "±3 digits", "0.003"), ({}, "±0.1 % of span", "1"), ({"capacity": "200"}, "±0.1 % of span", "2")],
)
def test_limits_in_digits_and_in_parts_of_the_span(parameters, limits, upper):
    (table,) = reported(with_negative_forces(perfect(**parameters)), limits=limits).tables
    assert {decision.upper for decision in table.decisions} == {D(upper)}


def rewritten(document, *, signal_sign, force_sign, signal_power, force_power):
    def scale(cells, names, sign, power):
        cells |= {name: f"{sign * D(cells[name]).scaleb(power):f}" for name in names if name in cells}

    parameters = document["parameters"]
    for row in (*document["tables"]["steps"], *document["tables"]["zeros"]):
        scale(row, (*SERIES, "before", "after"), signal_sign, signal_power)
        scale(row, ("force",), force_sign, force_power)
    scale(parameters, ("resolution",), 1, signal_power)
    scale(parameters, ("range_start",), 1, force_power)
    parameters["force_unit"] = {-3: "MN", 0: "kN", 2: "daN", 3: "N"}[force_power]
    parameters["signal_unit"] = {-3: "V", 0: "mV", 1: "dmV", 3: "µV"}[signal_power]
    return document


@pytest.mark.parametrize("name", TRANSDUCERS)
@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    change=st.fixed_dictionaries(
        {
            "signal_sign": st.sampled_from([-1, 1]),
            "force_sign": st.sampled_from([-1, 1]),
            "signal_power": st.sampled_from([-3, 0, 1, 3]),
            "force_power": st.sampled_from([-3, 0, 2, 3]),
        }
    ),
    limits=st.sampled_from(["-0.05 … 0.5 %", "-0.03 … 0.01 % of span", "-0.004 … 0.05 kN", "≤ 0.04 %"]),
    rule=st.sampled_from(["simple", "guard_band", "four_outcomes"]),
    judged=st.sampled_from(["each", "mean"]),
    cmc=st.sampled_from([None, "0.0004", "0.004"]),
)
def test_no_verdict_risk_or_class_depends_on_signs_or_units(name, change, limits, rule, judged, cmc):
    def verdicts(document):
        found = reported(document, cmc, limits=limits, rule=rule, judged=judged)
        classes = [step.get("range_class") for step in found.results["points"]]
        decisions = [(one.outcome, one.label, one.nonconformity_percent) for one in found.tables[0].decisions]
        return decisions, classes, [point.W for point in found.tables[0].points]

    assert verdicts(rewritten(example(name), **change)) == verdicts(example(name))


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (perfect(case="A"), "Cases A and B have no calibration curve"),
        (perfect(case="B"), "Cases A and B have no calibration curve"),
        (example("force-machine-range"), "deviation is part of its uncertainty"),
    ],
)
def test_a_tolerance_that_cannot_apply_is_refused_with_the_reason(document, reason):
    with pytest.raises(InputError, match=reason):
        reported(document, limits="±0.1 %")


def bent(slug, excess, **parameters):
    """Every series is too large by `excess` at 5.5 kN. With W_ref = 0.1 %, U is 0.055 there."""
    document = perfect([D("5.5"), 20, 40, 60, 80, 100, 120, 140], slug, W_reference="0.001", **parameters)
    document["tables"]["steps"] = [
        {name: str(cell) for name, cell in row.items()} for row in document["tables"]["steps"]
    ]
    document["tables"]["steps"][0] |= dict.fromkeys(SERIES, str(55 + excess))
    return document


@pytest.mark.parametrize(
    ("slug", "parameters", "powers"),
    [(ISO, {"degree": 1}, (1,)), (DKD, {}, (1, 2, 3)), (DKD, {"model": "transfer-coefficient"}, (1,))],
)
@pytest.mark.parametrize("share", [0.98, -0.98, 1.02, -1.02])
def test_a_fit_that_misses_a_mean_by_more_than_its_uncertainty_is_named(slug, parameters, powers, share):
    design = np.array([5.5, 20, 40, 60, 80, 100, 120, 140])[:, None] ** np.array(powers)
    leverage = (design @ np.linalg.pinv(design))[0, 0]
    document = bent(slug, share * 0.055 / (1 - leverage), **parameters)
    sentence = "At 5.5 kN the fitted characteristic misses the mean deflection"
    missed = abs(share) > 1
    assert any(sentence in warning for warning in evaluate(document).warnings) == missed
    assert (sentence in text(document)) == missed
    assert ("misfits" in supporting(document)) == missed
    with document_language("de"):
        assert "5.5" not in text(document)


def test_specific_forces_have_no_fit_to_miss():
    document = bent(ISO, 1, case="B")
    assert "misfit_forces" not in evaluate(document).results
    assert "from the mean deflection" in plots(document)["deviations"].title
    assert plots(document)["deviations"].series[1].y == [0] * 8


def recorded(ripple, spike=0):
    """One rising ramp of 10 for each kN. U is 0.1 % of the deflection, so 0.25 at the first step."""
    spans = dict.fromkeys(("type_repeatability", "type_reproducibility", "type_reversibility"), "0")
    document = perfect(slug=DKD, sequence="rising", type_test="T", **spans)
    samples = [(n / 20, n / 2 + ripple * (-1) ** n + spike * (n == 1010)) for n in range(2101)]
    document["tables"] = {
        "steps": [{"force": force} for force in (25, 50, 75, 100)],
        "zeros": [{"series": "x1", "before": "0", "after": "0"}],
        "ramps": [{"series": "x1", "force": force, "signal": signal} for force, signal in samples],
    }
    return document


@pytest.mark.parametrize(
    ("ripple", "spike", "forces"),
    [(0.24, 0, None), (0.26, 0, "25"), (0, 0.48, None), (0, 0.55, "50"), (0.2, 0.4, None)],
)
def test_samples_that_their_parabola_does_not_stand_for_are_named(ripple, spike, forces):
    document = recorded(ripple, spike)
    pattern = r"At (\S+) kN, samples of a ramp lie further"
    expected = [forces] if forces else []
    assert re.findall(pattern, " ".join(evaluate(document).warnings)) == expected
    assert re.findall(pattern, text(document)) == expected
    assert ("scattered" in supporting(document)) == bool(forces)
    assert supporting(document)["deflections"].columns[1].quantity.ref_type == FITTED_VALUE


@pytest.mark.parametrize("name", [*TRANSDUCERS, "force-machine-range"])
def test_a_cmc_below_every_uncertainty_changes_nothing(name):
    assert reported(example(name), "0.000001").results == evaluate(example(name)).results


@pytest.mark.parametrize(("name", "cmc"), [(CASE_D, "0.0005"), (FORCE_MODEL, "0.005"), (TRANSFER_MODEL, "0.005")])
def test_the_band_follows_the_cmc(name, cmc):
    own = [100 * step.get("W_stated", step["W"]) for step in evaluate(example(name)).results["points"]]
    band = plotted(reported(example(name), cmc), "deviations")[0].U
    assert band == pytest.approx([max(W, 100 * float(cmc)) for W in own])
    assert own[0] > 100 * float(cmc) > own[-1]
    assert "takes the place of any smaller" not in text(example(name), cmc)


@pytest.mark.parametrize("cmc", [None, "0.000172", "0.00025", "0.0005", "0.01"])
@pytest.mark.parametrize("negative", [False, True])
def test_the_equation_as_printed_gives_no_less_than_the_table(cmc, negative):
    document = with_negative_forces(example(CASE_D)) if negative else example(CASE_D)
    page = text(document, cmc).replace("−", "-")
    mantissa, power, constant = re.search(r"U = (\S+)\s×\s10\^\{(\S+)\} · \|F\| \+ \(?(\S+) kN\)?\n", page).groups()
    slope, found = D(mantissa).scaleb(int(power)), reported(document, cmc)
    line = [100 * (slope + D(constant) / point.at) for point in found.tables[0].points]
    table = [point.W for point in found.tables[0].points]
    assert 1 <= min(W / stated for W, stated in zip(line, table, strict=True)) < D("1.07")
    steps, equation = plotted(found, "uncertainty")
    assert [float(f"{W:.2g}") for W in steps.y] == pytest.approx(list(map(float, table)), abs=0.0011)
    assert equation.y == pytest.approx(list(map(float, line)))
    assert cells(supporting(document, cmc)["uncertainty_equation"]) == [[slope], [D(constant)]]


def test_a_constant_relative_uncertainty_gives_an_equation_without_a_constant():
    assert "U = 5.00 × 10^{−3} · |F| + 0 kN" in text(perfect(), "0.005").replace("\u00a0", " ")


def test_results_without_the_covering_line_print_the_fitted_one():
    procedure, calibration, results, terms = parts(example(CASE_D))
    stored = {name: value for name, value in results.items() if name not in ("covering_line", "zeros")}
    page = transcript(results_html(procedure, calibration, stored, terms, budgets=False))
    assert "· |F| + 0.0224 kN; U ≥ 0.0167 kN" in page
    assert "Zero readings" not in page


@pytest.mark.parametrize(
    ("name", "indication", "W"),
    [
        (CASE_D, "1.7018", 0.0251),  # printed as 2.6 %
        (FORCE_MODEL, "-37000", 0.0251),
        (TRANSFER_MODEL, "-37000", 0.0251),
    ],
)
def test_the_calculator_uses_the_uncertainty_of_the_table(name, indication, W):
    procedure, calibration, results, terms = parts(example(name), str(W))
    found = convert(procedure, procedure.calculator, calibration, results, terms, {"indication": indication})
    linearity = 39156 / 10 / 3909.30 - 1 if name == TRANSFER_MODEL else 0
    assert found.U / found.value == pytest.approx(0.026 + linearity, abs=2e-6)


def test_the_declared_range_follows_the_cmc():
    declared = reported(example(FORCE_MODEL), "0.02").results["declared"]
    assert (declared["W"], declared["from_force"]) == (pytest.approx(0.02), 2)
    assert declared["W_interval"] == pytest.approx(0.02 + 0.00072, abs=5e-6)  # f_c is largest at 3 kN


def test_a_machine_raised_to_the_cmc_says_that_its_components_do_not_add_up():
    document, sentence = example("force-machine-range"), "do not combine to it"
    found = reported(document, "0.0002")
    capability, machine, _reference = plotted(found, "capability")
    assert capability.y == pytest.approx([0.02] * 4)
    assert machine.y == pytest.approx([200 * math.sqrt(1e-8 / 6 + 1e-10 / 3 + 25e-12 / 3)] * 4)
    assert found.results["declared"]["W"] == pytest.approx(0.0002)
    assert sentence in text(document, "0.0002")
    assert sentence not in text(document, "0.00001")


def test_only_the_stated_transfer_standard_is_raised():
    document = example("force-machine-lever")
    (row,) = document["tables"]["half_widths"]
    rows = [row | {"transfer_standard": "A"}, row | {"transfer_standard": "B", "deviation": "0"}]
    document["tables"]["half_widths"] = rows
    first, second = reported(document, "0.001").results["points"]
    assert (first["W_bmc"], second) == (pytest.approx(0.001), evaluate(document).results["points"][1])


def test_one_force_is_no_range():
    assert "From 100" not in text(example("force-machine-lever"))
    assert "From 10 to 100 kN" in text(example("force-machine-range"))


@pytest.mark.parametrize("positions", [1, 2, 3])
def test_a_machine_claims_only_the_positions_that_were_compared(positions):
    page = text(example("force-machine-range", positions=positions))
    assert ("the mean of at least three series" in page) == (positions == 3)
    assert ("fewer than the three angular positions" in page) == (positions < 3)
    assert f"n = {positions}" in page


def test_a_machine_states_the_positions_that_its_readings_have():
    document = example("force-machine-lever", positions=4)
    readings = dict.fromkeys(RISING, "2")
    document["tables"]["comparison"] = [{"stage": s, "force": "50"} | readings for s in ("before", "machine", "after")]
    assert printed_column(document, "half_widths", "n") == ["3", "4"]
    assert "n = 4" not in text(document)


@pytest.mark.parametrize("slug", [ISO, DKD])
@pytest.mark.parametrize("name", PARTICULARS)
def test_the_set_up_is_printed_and_its_absence_is_a_note(slug, name):
    label = next(one.label for one in parts(perfect(slug=slug))[0].parameters if one.name == name)
    assert f"{label}: {PARTICULARS[name]}" in text(perfect(slug=slug))
    without = perfect(slug=slug, **{name: None})
    assert evaluate(without).warnings == [f"The certificate should state this, but it is not given: {label}."]
    assert f"{label}:" not in text(without)


@pytest.mark.parametrize("slug", [ISO, DKD, MACHINE])
def test_the_demo_draws_no_warning(slug):
    assert evaluate(DEMOS[slug]).warnings == []


@pytest.mark.parametrize(("name", "words"), [(CASE_D, "does not change the class"), (FORCE_MODEL, "gives the item no")])
def test_the_decision_is_told_from_the_methods_own_verdict(name, words):
    assert words in text(example(name), limits="±0.001 %")
    assert words not in text(example(name))


def test_a_class_has_the_decimal_sign_of_its_row_and_keeps_its_name():
    with document_language("de"):
        page = text(example(CASE_D))
    assert (page.count("0,5\n"), page.count(" 0,5 |"), "0.5" in page) == (1, 1, False)
    assert page.count("[ISO 376 class]") == 2
    assert reported(example(CASE_D)).tables[0].points[1].extras[-1] == "0.5"


def test_the_supporting_tables_hold_what_iso_376_prints():
    document = with_negative_forces(perfect(case="C", degree=2, signal_unit="mV/V"))
    document["tables"]["creep"] = [{"after_30_s": "1000", "after_300_s": "1000.3"}]
    document["tables"]["zeros"][1]["after"] = "0.05"
    tables = supporting(document)
    assert cells(tables["zero_and_creep"]) == [[D("0.0050")], [D("0.030")]]
    assert tables["zeros"].columns[0].cells == ["X_{1}", "X_{2}", "X_{3}, X_{4}", "X_{5}, X_{6}"]
    assert [str(cell) for cell in tables["zeros"].columns[2].cells] == ["0.00", "0.05", "0.00", "0.00"]
    assert [column[:2] for column in cells(tables["classes"])] == [
        ["00", "0.5"],
        [None, -10],
        [None, -100],
        ["not reached: Creep", "Smallest calibrated force"],
    ]
    firsts = [str(tables[name].columns[0].cells[0]) for name in ("curve", "inverse_curve")]
    assert firsts == ["-10.000000", "-0.10000000"]
    assert [
        (c.quantity.symbol, c.quantity.unit) for name in ("curve", "inverse_curve") for c in tables[name].columns
    ] == [
        ("a_{1}", "(mV/V)/kN"),
        ("a_{2}", "(mV/V)/kN^2"),
        ("b_{1}", "kN/(mV/V)"),
        ("b_{2}", "kN/(mV/V)^2"),
    ]
    assert "curve" not in supporting(perfect(case="B"))


def test_the_supporting_tables_hold_what_dkd_prints():
    transfer, force = supporting(example(TRANSFER_MODEL, reference_class="1")), supporting(example(FORCE_MODEL))
    assert cells(transfer["transfer_coefficient"]) == [[D("-3909.30")]]
    assert cells(transfer["reference_check"]) == [["not as recommended by DKD-R 3-9 for a machine of type A"]]
    assert cells(force["zero_and_creep"]) == [[D("0.0077")]]  # 3 pC of 39156 pC
    assert set(force) - set(transfer) == {"curve", "inverse_curve"}
    assert set(transfer) - set(force) == {"transfer_coefficient", "reference_check"}


def test_no_nominal_or_fitted_value_is_tagged_as_measured():
    transducer, machine = statement(example(CASE_D)), statement(example("force-machine-range"))
    tagged = (transducer.at, transducer.value, transducer.extras[0].quantity, machine.at, machine.value)
    assert [quantity.ref_type for quantity in tagged] == [
        "basic_nominalValue",
        "basic_measuredValue",
        FITTED_VALUE,
        "basic_nominalValue",
        "basic_referenceValue",
    ]
    columns = supporting(example(CASE_D))["deflections"].columns
    assert [column.quantity.ref_type for column in columns[:2]] == ["basic_nominalValue", "basic_measuredValue"]


@pytest.mark.parametrize("slug", [ISO, DKD])
@pytest.mark.parametrize(("unit", "per_kN"), [("kN", 1), ("N", 1000), ("kN", -1)])
@pytest.mark.parametrize("judged", ["each", "mean"])
def test_an_instrument_that_reads_in_force_is_judged_on_its_error_and_not_on_a_curve(slug, unit, per_kN, judged):
    document = perfect(slug=slug, signal_unit=unit, **({"case": "D"} if slug == ISO else {}))
    for row in document["tables"]["steps"]:
        row |= dict.fromkeys(SERIES, str(row["force"] * per_kN * D("1.02")))
    table = reported(document, limits="-3 % to +1 %", judged=judged).tables[0]
    decision = table.points[4].decision
    assert (table.statement.tested.label, decision.tested, decision.outcome) == ("Error of indication", per_kN, "fail")
    assert [decision.lower, decision.upper] == sorted([D("-1.5") * per_kN, D("0.5") * per_kN])
    assert reported(document, limits="-1 % to +3 %", judged=judged).tables[0].outcome == "pass"
