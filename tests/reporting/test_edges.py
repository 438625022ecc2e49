"""The reporting rules on each side of their limits, with figures worked out by hand."""

from dataclasses import replace
from decimal import Decimal as D

import pytest
from scipy import stats

from tests.support.statements import ERROR, LOAD, SIGNAL, errors, point, scope, stated
from uncertainty.errors import InputError
from uncertainty.gum.distribution import QUANTILE_SCORES
from uncertainty.procedures.base.statement import Extra, Measured, Quantity, Simulated, Statement
from uncertainty.reporting.budget import point_budget, round_budget
from uncertainty.reporting.conformity import Coverage
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.scope import slope_at
from uncertainty.reporting.terms import Specification, Terms

LINE = {"quantity": "Drift", "distribution": "normal", "u": 0.012345, "sensitivity": -2.00049, "contribution": 0.024696}


def table(statement, /, *lines, format_1=False, **specification):
    given = Specification(**specification) if specification else None
    return round_and_decide([statement], Terms(scope=lines or None, specification=given, format_1=format_1))[0]


def signals(*points, **options):
    return Statement(title="", at=LOAD, value=SIGNAL, tested=SIGNAL, kind="response", points=points, **options)


def values(*points, unit="°C", at=None):
    value = Quantity("Value", "t", unit)
    return Statement(title="", at=at, value=value, tested=value, kind="value", points=points)


def texts(*figures):
    return [None if figure is None else format(figure, "f") for figure in figures]


@pytest.mark.parametrize(
    ("relative", "unit", "u", "u_unit", "contribution"),
    [(False, "", "0.0123", "", "0.0247"), (True, "1", "1.23", "%", "2.47"), (True, "K", "0.0123", "K", "2.47")],
)
def test_a_budget_line_has_three_digits_and_a_relative_one_is_in_per_cent(relative, unit, u, u_unit, contribution):
    given = LINE | {"unit": unit, "estimate": 1.2345678, "dof": 9.04, "share": 0.98765}
    budget = round_budget([given], "g", relative=relative)
    (line,) = budget.lines
    assert texts(line.u, line.contribution, line.estimate, line.sensitivity) == [u, contribution, "1.2346", "-2"]
    assert (line.u_unit, *texts(line.dof, line.share)) == (u_unit, "9", "98.8")
    assert (budget.unit, budget.totals) == ("%" if relative else "g", None)


def test_an_estimate_keeps_its_digits_where_they_are_few_or_exact():
    changes = [{"estimate": 1.5}, {"estimate": 1.234567, "u": 0, "sensitivity": 1.23456, "dof": 2.25}, {}]
    few, exact, absent = round_budget([LINE | each for each in changes]).lines
    assert texts(few.estimate, exact.estimate, absent.estimate) == ["1.5", "1.234567", "0"]
    assert texts(exact.sensitivity, exact.dof, few.dof, few.share) == ["1.235", "2.3", None, None]
    assert round_budget([LINE], k=2).totals is round_budget([LINE], U=1).totals is None


@pytest.mark.parametrize(
    ("relative", "value", "totals"),
    [(False, -50, ["0.467", "0.99"]), (True, -50, ["0.934", "2.0"]), (True, 0, ["0.467", "0.99"])],
)
def test_the_totals_of_a_budget(relative, value, totals):
    one = point(value, U=0.9904, k=2.1213, dof=21.46)
    found = point_budget(signals(one, relative=relative), one).totals
    assert texts(found.combined, found.expanded, found.k, found.dof) == [*totals, "2.12", "21.5"]


def test_acceptance_limits_lie_within_the_tolerance_and_the_value_nearest_to_one_is_the_least_favourable():
    singles = [Measured(value=value, label=str(value)) for value in (1, -5, 4)]
    (result,) = stated(errors(point(singles=singles)), limits="-10 to 8", rule="guard_band")
    assert (result.decision.acceptance, result.decision.label) == ((-8, 6), "4")
    assert stated(errors(point(singles=singles)), limits="≥ -10")[0].decision.acceptance == (-10, None)
    assert stated(errors(point(singles=singles)), limits="≥ -10")[0].decision.label == "-5"


def test_a_measured_value_has_its_own_uncertainty_which_the_cmc_raises_too():
    one = point(9, measured=Measured(value=0.12345, U=0.0123, k=2.567, dof=5.9))
    own, raised = (stated(errors(one), *lines, limits="≤ 0.13")[0].decision for lines in ((), [scope(absolute="0.5")]))
    assert texts(own.tested, own.U, own.k, raised.tested, raised.U) == ["0.123", "0.012", "2.57", "0.12", "0.50"]
    assert own.nonconformity == pytest.approx(stats.t.sf(0.007 / (0.012 / 2.57), 5))
    usual = stated(errors(point(measured=Measured(value=0.0, U=2.0))), limits="≤ 1")[0].decision
    assert (usual.k, usual.nonconformity) == (2, pytest.approx(stats.norm.sf(1)))


@pytest.mark.parametrize(("lower", "upper", "chance"), [(-1, 1, 0), (0, 1, 0), (-1, 0, 0), (0.5, 1, 1), (-1, -0.5, 1)])
def test_an_exact_value_conforms_or_does_not(lower, upper, chance):
    assert Coverage(below=D(0), above=D(0), u=0.0).chance_outside(lower, upper) == chance


def simulated(u=1.0):
    quantiles = (10 + u * QUANTILE_SCORES).tolist()
    return Simulated(mean=10, u=u, spread=u, low=10 - 1.5 * u, high=10 + 2.7 * u, quantiles=quantiles)


def test_a_simulated_result_beside_one_of_first_order():
    found = table(values(point(9, at=None, simulated=simulated(1.1)), point(5, at=None)), limits="≤ 11.1")
    first, second = found.points
    assert texts(first.value, *first.ends, first.interval.u, first.U, first.k) == [
        "10.0",
        "8.4",
        "13.0",
        "1.1",
        "3.0",
        "2.73",
    ]
    assert (found.simulated, second.ends) == (True, (3, 7))
    assert first.decision.nonconformity == pytest.approx(stats.norm.sf(1))
    assert not table(values(point(5, at=None))).simulated


@pytest.mark.parametrize(("cmc", "raised", "low", "u"), [("1.5", False, "8.5", "1.0"), ("2.4", True, "7.6", "1.2")])
def test_the_shorter_side_of_a_simulation_is_held_against_the_cmc(cmc, raised, low, u):
    one = point(9, at=None, simulated=simulated())
    (result,) = stated(values(one), scope(unit="°C", absolute=cmc), limits="≤ 11.2")
    assert (result.raised, *texts(*result.interval)) == (raised, low, "12.7", u)
    assert result.decision.nonconformity == pytest.approx(stats.norm.sf(1.2 / float(u)))


def test_the_slope_of_a_signal():
    first, second, third = (point(value, at=at) for at, value in ((0, 1.0), (10, 21.0), (40, 111.0)))
    curved = signals(first, second, third)
    assert [slope_at(curved, one) for one in curved.points] == [2, 2, 3]
    assert [slope_at(replace(curved, relative=True), one) for one in (first, second)] == [0, D("2.1")]
    assert [slope_at(signals(one), one) for one in (first, second)] == [0, D("2.1")]
    known = [replace(one, sensitivity=5.0) for one in (first, second)]
    assert [slope_at(signals(one, relative=True), one) for one in known] == [5, D("2.1")]
    assert slope_at(signals(known[1]), known[1]) == 5


def test_a_scope_in_the_unit_of_the_value_holds_for_values_but_not_for_errors():
    line, at = scope("0", "50", "mm", absolute="3"), Quantity("Time", "t", "s")
    length = values(point(20), unit="mm", at=at)
    assert [stated(each, line)[0].cmc for each in (length, replace(length, kind="error"))] == [3, None]
    assert stated(values(point(20, at=None), unit="mm", at=at), line)[0].cmc == 3
    assert stated(values(point(20, at=60), unit="mm", at=Quantity("Length", "l", "mm")), line)[0].outside_scope


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        ("2 g to 2000 mg", "must be below the upper"),
        ("0 to 100 g: ±1; 300 to 200 g: ±2", "must rise"),
        ("0 to 100 g: ±1; 200 to 200 g: ±2", "must rise"),
        ("0 to 100 g: ±1; 99 to 200 g: ±2", "must rise"),
        ("up to 100 g: ±1; up to 100 g: ±2", "must rise"),
        ("200 to 300 g: ±1", "at none of these points"),
        ("up to 5 s: ±1", "applies to none"),
        ("±1 % of span", "span"),
    ],
)
def test_limits_that_leave_no_room_or_no_point_are_refused(limits, said):
    with pytest.raises(InputError, match=said):
        stated(errors(point()), limits=limits)


def test_limits_are_not_mirrored_at_zero_and_a_point_without_a_load_is_in_no_range():
    (at_zero,) = stated(errors(point(at=0.0)), limits="-(1 % + 1 g) to (2 % + 3 g)")
    assert (at_zero.decision.lower, at_zero.decision.upper, at_zero.decision.mirrored) == (-1, 3, False)
    assert [one.undecided for one in stated(errors(point(), point(at=None)), limits="up to 1 kg: ±1")] == [False, True]


def test_the_largest_uncertainty_is_declared_from_a_load_upwards():
    points = [point(10.0, U, at) for at, U in ((1, 9.0), (2, 3.0), (3, 4.0), (4, 1.0))]
    assert table(signals(*points, declared_from=2)).declared == (2, 4, 4)
    assert table(signals(*points, declared_from=2, relative=True)).declared == (2, 4, 40)
    assert table(signals(*points, declared_from=5)).declared is table(signals(*points)).declared is None


@pytest.mark.parametrize("format_1", [False, True])
def test_rules_that_format_1_shares(format_1):
    styles = ("value", "uncertainty", "percent", "significant", "text")
    extras = [Extra(ERROR, lambda one: one.U / 3, style, digits=4) for style in styles]
    points = [point(-40.0, U, k=2.126, dof=20.9) for U in (0.5, 0.8, 0.8 - 1e-13, 0.8 - 1e-11)]
    found = table(errors(*points, relative=True, extras=extras), scope(absolute="0.8"), format_1=format_1).points
    assert [one.raised for one in found] == [True, False, False, True]
    assert texts(found[0].value, found[0].W, found[0].k, D(found[0].dof)) == ["-40.00", "2.0", "2.13", "20"]
    assert texts(*found[0].extras) == ["0.27", "0.27", "27", "0.2667", "0.2666666667"]
    (rounded_up,) = table(errors(point(-40.0, 0.1), relative=True), scope(absolute="0.404"), format_1=format_1).points
    assert texts(rounded_up.U, rounded_up.W) == ["0.41", "1.1"]
    (zero,) = table(errors(point(0.0, 0.0), relative=True), format_1=format_1).points
    assert (zero.W, zero.raised, zero.outside_scope) == (None, False, False)


@pytest.mark.parametrize(
    ("statement", "specification", "limits"),
    [
        (errors(point(at=-200.0)), {"relative": True}, (-200, 400)),
        (signals(point(-1.23456, tested=0.0)), {"relative": True}, (D("-1.235"), D("2.469"))),
        (errors(point()), {"unit": "kg"}, (-1000, 2000)),
        (values(point(5)), {"unit": "K"}, (D("-274.15"), D("-271.15"))),
        (values(point(5, tested=0.0)), {"unit": "K"}, (-1, 2)),
        (values(point(5)), {"relative": True}, None),
        (errors(point()), {"unit": "s"}, None),
        (errors(point()), {"statement": 1}, None),
        (errors(point(tested=None)), {}, None),
        (replace(errors(point()), at=Quantity("Time", "t", "s")), {"relative": True}, None),
    ],
)
def test_the_limits_of_format_1(statement, specification, limits):
    decision = table(statement, format_1=True, lower=D(-1), upper=D(2), **specification).points[0].decision
    assert (decision and (decision.lower, decision.upper)) == limits


@pytest.mark.parametrize(
    ("value", "limit", "printed", "outcome"),
    [
        (0.005, "0.005", "0.005", "pass"),
        (0.0047, "0.005", "0.00", "pass"),
        (0.0052, "0.008", "0.005", "pass"),
        (0.054, "0.052", "0.054", "fail"),
        (0.05234, "0.0521", "0.0523", "fail"),
        (0.054, "0.05", "0.05", "pass"),
    ],
)
def test_rounding_may_bring_a_value_onto_a_limit_but_not_across_one(value, limit, printed, outcome):
    decision = stated(errors(point(value, U=0.12)), limits=f"±{limit}")[0].decision
    assert (str(decision.tested), decision.outcome) == (printed, outcome)


@pytest.mark.parametrize("border", ["0 °C", "32 °F", "273.15 K"])
def test_the_border_of_a_range_is_the_same_in_every_unit(border):
    statement = replace(errors(point(at=0.0)), at=Quantity("Temperature", "t", "°C"))
    assert stated(statement, limits=f"up to {border}: ±1; above {border}: ±2")[0].decision.upper == 1


def test_a_prefix_in_the_wrong_case_is_doubted_and_a_large_value_is_not():
    strength = values(point(430.0, U=14.0, at=None), unit="MPa")
    with pytest.raises(InputError, match="A limit in mPa is out of all scale"):
        stated(strength, limits="≥ 425 mPa")
    assert stated(strength, limits="≥ 425 N/mm2")[0].decision.lower == 425
    assert stated(values(point(1000.0, U=1e-6, at=None), unit="g"), limits="0 to 2 kg")[0].decision.upper == 2000


def test_the_upper_side_of_a_simulation_may_be_the_shorter():
    one = point(9, at=None, simulated=replace(simulated(), low=7.0, high=11.0))
    (result,) = stated(values(one), scope(unit="°C", absolute="2"))
    assert (result.raised, *texts(*result.ends)) == (True, "7.0", "12.0")


def test_every_part_of_a_limit_must_fit_the_results():
    for limits, said in (("±(1 g + 1 s)", "applies to none"), ("≥ -1 Gg", "out of all scale")):
        with pytest.raises(InputError, match=said):
            stated(errors(point()), limits=limits)
    both = [errors(point()), replace(errors(point()), value=Quantity("Error", "E", "mg"))]
    with pytest.raises(InputError, match="Give the tolerance its unit"):
        round_and_decide(both, Terms(specification=Specification(limits="-1 g to 2")))


def test_a_limit_in_the_unit_of_a_signal_keeps_all_its_digits():
    assert str(stated(signals(point(5.0, tested=0.0)), limits="±1.234560 mV/V")[0].decision.upper) == "1.234560"


@pytest.mark.parametrize("other", [{"lower": D(1)}, {"upper": D(1)}, {"relative": True}, {"unit": "g"}])
def test_limits_are_given_in_one_way_only(other):
    with pytest.raises(InputError, match="but not both"):
        Specification(limits="±1", **other)
