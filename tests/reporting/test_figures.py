import json
import math
from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.statements import SIGNAL, errors, point, scope, stated
from uncertainty.errors import InputError
from uncertainty.procedures.base.statement import Extra, Quantity, Statement
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.tables import overall_outcome
from uncertainty.reporting.terms import Specification, Terms


@pytest.mark.parametrize(
    ("value", "U", "printed"),
    [(0.99627, 0.0996, ("1.00", "0.10")), (-0.0004, 0.0139, ("0.000", "0.014")), (15678.0, 1234.0, ("15700", "1200"))],
)
def test_U_has_two_digits_and_the_value_ends_where_it_does(value, U, printed):
    (result,) = stated(errors(point(value, U)))
    assert (format(result.value, "f"), format(result.U, "f")) == printed
    assert not result.raised
    assert not result.outside_scope


def test_the_cmc_is_stated_in_place_of_a_smaller_U_in_the_results_unit():
    # 5 mg + 1e-4 of 100 g is 15 mg.
    line = scope("0", "1e6", "mg", absolute="5", relative="1e-4")
    small, equal, large = stated(errors(point(0.12345, 0.002), point(U=0.015), point(U=0.02)), line)
    assert (str(small.value), str(small.U), small.raised) == ("0.123", "0.015", True)
    assert (str(equal.U), equal.raised) == ("0.015", False)
    assert (str(large.U), large.raised) == ("0.020", False)


@pytest.mark.parametrize(
    ("U", "cmc", "printed"), [(0.001, "0.0141", "0.015"), (0.0144, "0.0141", "0.015"), (1, "9.91", "10")]
)
def test_rounding_goes_up_where_it_would_fall_below_the_cmc(U, cmc, printed):
    assert format(stated(errors(point(U=U)), scope(absolute=cmc))[0].U, "f") == printed


@settings(derandomize=True, max_examples=150, deadline=None)
@given(U=st.floats(1e-9, 1e6), cmc=st.decimals("0.000001", "1000", places=6))
def test_a_stated_U_is_never_below_the_cmc_nor_a_tenth_above_both(U, cmc):
    (result,) = stated(errors(point(U=U)), scope(absolute=cmc))
    assert cmc <= result.U <= max(D(U), cmc) * D("1.1")
    assert len(result.U.as_tuple().digits) == 2


def test_the_scope_includes_its_ends_and_the_better_line_holds_where_two_meet():
    lines = scope("0.1", "1", "kg", absolute="0.003"), scope("1", "2", "kg", absolute="0.005")
    results = stated(errors(*(point(at=at, U=1) for at in (99.9, 100, 1000, 2000, 2000.1))), *lines)
    assert [result.outside_scope for result in results] == [True, False, False, False, True]
    assert [result.U for result in results] == [1, 3, 3, 5, 1]


@pytest.mark.parametrize("lines", [(), (scope(unit="kN"),)])
def test_a_scope_with_no_line_for_the_quantity_covers_nothing(lines):
    assert round_and_decide([errors(point())], Terms(scope=lines))[0].points[0].outside_scope


def test_a_relative_uncertainty_takes_the_cmc_in_proportion_and_extras_follow():
    statement = Statement(
        title="Signal",
        at=Quantity("Force", "F", "kN"),
        value=SIGNAL,
        kind="response",
        relative=True,
        points=[point(-1.0, 0.0002, at=5.0), point(-2.0, 0.004, at=10.0)],
        extras=[Extra(Quantity("Twice U"), lambda each: 2 * each.U, "uncertainty")],
        declared_from=5,
    )
    (table,) = round_and_decide([statement], Terms(scope=(scope("1000", "10000", "N", relative="0.000504"),)))
    assert [str(result.W) for result in table.points] == ["0.051", "0.20"]
    assert table.points[0].extras == (D("0.0010"),)
    assert table.declared == (5, 10, D("0.20"))


def test_a_signal_with_an_offset_takes_the_cmc_through_its_slope():
    points = [point(100.0, 0.001, at=0.0), point(139.0, 0.001, at=100.0, sensitivity=0.38)]
    at, value = Quantity("Temperature", "t", "°C"), Quantity("Resistance", "R", "Ω")
    statement = Statement(title="Curve", at=at, value=value, kind="response", points=points)
    results = stated(statement, scope("273.15", "400", "K", absolute="0.1"))
    assert [str(result.U) for result in results] == ["0.039", "0.038"]


def test_probability_of_nonconformity():
    assert stated(errors(point(9)), upper=D(10))[0].decision.nonconformity == pytest.approx(0.1587, abs=5e-5)
    assert stated(errors(point(9)), lower=D(10))[0].decision.nonconformity == pytest.approx(0.8413, abs=5e-5)
    both = stated(errors(point(0)), lower=D(-1), upper=D(2))[0].decision.nonconformity
    assert both == pytest.approx((math.erfc(1 / math.sqrt(2)) + math.erfc(2 / math.sqrt(2))) / 2)


def test_with_one_degree_of_freedom_the_probability_is_cauchys():
    (result,) = stated(errors(point(9, U=14.0, k=14.0, dof=1.0)), upper=D(10))
    assert result.decision.nonconformity == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("rule", "factor", "outcomes"),
    [
        ("simple", "1", "pass pass pass fail fail fail"),
        ("guard_band", "1", "pass fail fail fail fail fail"),
        ("guard_band", "0.5", "pass pass fail fail fail fail"),
        ("four_outcomes", "1", "pass conditional_pass conditional_pass conditional_fail conditional_fail fail"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_decision_rules_at_their_edges(rule, factor, outcomes, sign):
    statement = errors(*(point(sign * value) for value in (8, 8.1, 10, 10.1, 12, 12.1)))
    results = stated(statement, lower=D(-10), upper=D(10), rule=rule, guard_factor=D(factor))
    assert [result.decision.outcome for result in results] == outcomes.split()


def test_the_guard_band_is_the_stated_U_not_the_computed_one():
    (result,) = stated(errors(point(9, U=0.1)), scope(absolute="2"), upper=D(10), rule="guard_band")
    assert result.decision.outcome == "fail"


def test_relative_limits_and_limits_in_another_unit():
    statement = errors(point(0.15, 0.01, at=100), point(0.15, 0.01, at=200))
    relative = stated(statement, lower=D("-0.001"), upper=D("0.001"), relative=True)
    assert [(result.decision.upper, result.decision.outcome) for result in relative] == [
        (D("0.1"), "fail"),
        (D("0.2"), "pass"),
    ]
    assert stated(statement, upper=D(160), unit="mg")[0].decision.upper == D("0.16")


def test_the_worst_point_decides_and_a_table_can_be_chosen():
    statements = [errors(point(1)), errors(point(1), point(11))]
    for chosen, outcome in ((None, "fail"), (0, "pass")):
        terms = Terms(specification=Specification(upper=D(10), statement=chosen))
        assert overall_outcome(round_and_decide(statements, terms)) == outcome


def test_a_tolerance_that_fits_no_result_is_refused():
    with pytest.raises(InputError, match="applies to none"):
        stated(errors(point()), upper=D(1), unit="kN")


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({}, "Give a lower limit"),
        ({"lower": D(1), "upper": D(1)}, "must be below"),
        ({"upper": D(1), "rule": "lenient"}, "not one of"),
        ({"upper": D(1), "rule": "guard_band", "guard_factor": D(0)}, "positive multiple"),
    ],
)
def test_a_senseless_specification_is_refused(limits, cause):
    with pytest.raises(InputError, match=cause):
        Specification(**limits)


@pytest.mark.parametrize(
    "terms",
    [
        Terms(),
        Terms(scope=()),
        Terms(scope=(scope(relative="1e-6"),), specification=Specification(lower=D("0.10"), relative=True)),
    ],
)
def test_terms_survive_json(terms):
    assert Terms.from_json(json.loads(json.dumps(terms.to_json()))) == terms
