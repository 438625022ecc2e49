import math

import pytest

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, effective_dof, whole_dof
from uncertainty.gum.rounding import round_result, significant


@pytest.mark.parametrize(
    ("value", "U", "printed"),
    [
        (0.99627, 0.0996, ("1.00", "0.10")),
        (10.05762, 0.027, ("10.058", "0.027")),  # JCGM 100 7.2.6
        (1.2345, 0.0145, ("1.235", "0.015")),
        (-1.2345, 0.0145, ("-1.235", "0.015")),
        (-0.0001, 0.05, ("0.000", "0.050")),
        (123456, 995, ("123500", "1000")),
        (1.5, 0, ("1.5", "0")),
    ],
)
def test_the_value_follows_two_digits_of_its_uncertainty(value, U, printed):
    assert tuple(format(number, "f") for number in round_result(value, U)) == printed


def test_rounding_spans_the_range_of_a_float():
    assert str(significant(1.25e-300, 2)) == "1.3E-300"
    assert round_result(1e200, 1e-200)[0] == 10**200


@pytest.mark.parametrize(
    ("dof", "probability", "k"),
    [(1, 0.95, 12.71), (2, 0.9545, 4.53), (9.9, 0.9545, 2.32), (16.7, 0.99, 2.92), (math.inf, 0.9545, 2.00)],
)
def test_coverage_factors_are_those_of_gum_table_g2(dof, probability, k):
    assert coverage_factor(dof, probability) == pytest.approx(k, abs=0.005)


def test_degrees_of_freedom_are_rounded_down_but_not_by_float_noise():
    assert [whole_dof(dof) for dof in (3.9999999999999996, 3.999, 0.4, math.inf)] == [4, 3, 1, math.inf]


def test_welch_satterthwaite_gives_the_example_of_gum_g41():
    parts = [(0.25, 9), (0.57, 4), (0.82, 14)]
    assert effective_dof(math.hypot(0.25, 0.57, 0.82), parts) == pytest.approx(19.0, abs=0.05)


def test_a_budget_has_contributions_shares_and_null_for_infinity():
    budget = combine([Component(quantity="a", u=1.5, sensitivity=-2, dof=4), Component(quantity="b", u=4)])
    assert (budget.u, budget.dof) == pytest.approx((5, 4 * 5**4 / 3**4))
    lines = budget.lines()
    assert [(line["contribution"], line["dof"]) for line in lines] == [(3, 4), (4, None)]
    assert [line["share"] for line in lines] == pytest.approx([0.36, 0.64])


def test_a_budget_of_nothing_divides_by_nothing():
    budget = combine([Component(quantity="a", u=0, dof=3)])
    assert (budget.u, budget.dof, budget.lines()[0]["share"]) == (0, math.inf, 0)
