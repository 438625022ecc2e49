"""The engine on each side of its limits, and what its messages say."""

import math
import re

import numpy as np
import pytest
from lxml import html
from scipy import stats

from uncertainty.errors import InputError
from uncertainty.gum import (
    Effect,
    Input,
    Measurement,
    Model,
    Output,
    correlation_matrix,
    first_order_warnings,
    propagate,
    second_order,
    simulate,
    typeset,
    verdict,
)
from uncertainty.gum.distribution import QUANTILE_SCORES, summarise
from uncertainty.gum.fits import fit_polynomial
from uncertainty.gum.monte_carlo import Simulation, _instability, check_trials, most_trials
from uncertainty.gum.rounding import as_decimal, percent, round_result, shortest, significant, to_place


def of_x(expression="x", value=1.0, *effects, unit="", stated_in=""):
    return Measurement(Model([Output("y", expression, stated_in)]), [Input("x", value, effects, unit)])


def total(count):
    return "+".join(f"x{number}" for number in range(count))


def long_model(operations):
    """Each output adds its own share of distinct operations."""
    shares = [min(400, operations - start) for start in range(0, operations, 400)]
    return Model({f"y{n}": "abcde"[n % 5] * (1 + n // 5) + "+1" * share for n, share in enumerate(shares)})


@pytest.mark.parametrize(
    ("build", "most", "said"),
    [
        (lambda n: Model({f"y{each}": "x" for each in range(n)}), 20, "1 to 20 outputs"),
        (lambda n: Model({"y": total(n)}), 100, "at most 100 inputs"),
        (long_model, 2000, "at most 2000 operations"),
        (lambda n: Model({"y": f"x^{n}"}), 100, "exponent is at most 100"),
        (lambda n: Model({"y": f"x^-{n}"}), 100, "exponent is at most 100"),
        (lambda n: of_x(f"x^50 * x^{n - 50}", unit="m"), 100, "too large"),
        (lambda n: of_x(f"1/x^50 / x^{n - 50}", unit="m"), 100, "too large"),
        (lambda n: Model({"y": "x".ljust(n)}), 2000, "longer than 2000"),
        (lambda n: Model({"y": "(" * n + "x" + ")" * n}), 40, "more than 40 levels"),
        (lambda n: Model({"y": "x" * n}), 40, "up to 40 letters"),
        (lambda n: of_x("x", 1.0, *[Effect(1)] * n), 500, "at most 500 components"),
        (lambda n: of_x("x", np.ones(n)), 10_000, "1 to 10000 points"),
    ],
)
def test_a_size_is_allowed_up_to_its_limit(build, most, said):
    build(most)
    with pytest.raises(InputError, match=said):
        build(most + 1)


def pair(r, *more, a=None, b=None, expression="a + b"):
    inputs = [a or Input("a", 1.0, [Effect(3)]), b or Input("b", 1.0, [Effect(4)]), Input("c", 1.0, [Effect(1)])]
    return Measurement(Model({"y": expression}), inputs, [("a", "b", r), *more])


@pytest.mark.parametrize(
    ("build", "said"),
    [
        (lambda: Model({}), "table outputs: A model has 1 to"),
        (lambda: of_x("x", np.ones(0)), "1 to 10000 points"),
        (lambda: of_x("x", np.ones((2, 2))), "x needs one number"),
        (lambda: of_x("x", [1.0]), "x needs one number"),
        (lambda: of_x("x", np.ones(2), Effect(np.ones(3))), "x needs one number"),
        (lambda: of_x("x", math.inf), "not finite"),
        (lambda: of_x("x", -math.inf), "not finite"),
        (lambda: of_x("x", 1.0, Effect(1, dof=0.99)), "at least 1"),
        (lambda: of_x("x", 1.0, Effect(1, "trapezoidal", beta=1.01)), "β from 0 to 1"),
        (lambda: of_x("x", 1.0, Effect(1, "trapezoidal", beta=-0.01)), "β from 0 to 1"),
        (lambda: of_x("x", 1.0, Effect(1, "bell")), "“bell” is not one of"),
        (lambda: Measurement(Model({"y": "x"}), [Input("x", 1.0)] * 2), "“x” is given twice"),
        (lambda: Measurement(Model({"y": "x", "z": "y + w"}), [Input("x", 1.0)]), "row 2, column expression: Unknown"),
        (lambda: Input.observed("x", [[1.0, 2.0], []]), "at least two observations"),
        (lambda: pair(1.01), "row 1, column r: A correlation coefficient lies"),
        (lambda: pair(-1.01), "row 1, column r: A correlation coefficient lies"),
        (lambda: pair(0.5, ("b", "a", 0.5)), "row 2: The correlation of b and a is given twice"),
        (lambda: pair(0.9, ("a", "c", 0.9), ("b", "c", 0.61), expression="a+b+c"), "of a, b, c are impossible"),
        (lambda: propagate(of_x(), 1), "between 0 and 1"),
        (lambda: propagate(of_x(), 0), "between 0 and 1"),
        (lambda: propagate(of_x("ln(x)", np.array([1.0, 0.0]))), "At point 2: “ln(x)” has no finite"),
        (lambda: propagate(of_x("sqrt(x)", 0.0, Effect(1))), "no finite derivative by x"),
        (lambda: propagate(of_x("-sqrt(x)", 0.0, Effect(1))), "no finite derivative by x"),
        (lambda: propagate(of_x("x*1e200", 1.0, Effect(1e100))), "uncertainty of y is negative or not finite"),
        (lambda: Model({"y": "x + $"}), "“$” is not allowed at character 5"),
        (lambda: Model({"y": "x y"}), "missing before “y” at character 3"),
        (lambda: Model({"y": "x + 1e-999"}), "“1e-999” is too large, too small"),
        (lambda: Model({"y": "x + 1e999"}), "“1e999” is too large, too small"),
        (lambda: Model({"y": "x", "y2": "y3", "y3": "y2"}), "y2"),
        (lambda: of_x(unit="dBm"), "not a linear unit"),
    ],
)
def test_refusals(build, said):
    with pytest.raises(InputError, match=re.escape(said)):
        build()


def test_what_lies_just_within_the_limits_is_taken():
    assert propagate(of_x("x + 0.0e5", np.ones(1), Effect(0), Effect(2, dof=1)))["y"].dof == [1]
    assert propagate(of_x("x", 1.0, Effect.within(3, "trapezoidal", beta=1)))["y"].u == pytest.approx(math.sqrt(3))
    assert Effect.within(6, "trapezoidal").u == pytest.approx(math.sqrt(6))
    assert propagate(pair(0.9, ("a", "c", 0.9), ("b", "c", 0.63), expression="a+b+c"))["y"].u > 0
    assert propagate(pair(0.5, ("a", "c", 1), ("b", "c", -1)))["y"].u == pytest.approx(math.sqrt(37))  # c is unused
    assert propagate(of_x("sqrt(x) + 2", 0.0))["y"].sensitivities == {"x": 0}


def test_only_a_group_of_several_bars_a_stated_correlation():
    a, b = (Input.observed(name, [1.0, 2.0, 4.0], group=group) for name, group in (("a", "g"), ("b", "h")))
    assert propagate(pair(1, a=a, b=b))["y"].u == pytest.approx(2 * math.sqrt(7 / 9))
    with pytest.raises(InputError, match="row 1, column a: a takes its correlations from its group"):
        pair(1, a=a, b=Input.observed("b", [1.0, 2.0, 3.0], group="g"))


def test_welch_satterthwaite_holds_where_a_correlated_input_contributes_nothing_or_is_well_known():
    finite = Input("a", 1.0, [Effect(3, dof=4), Effect(0, dof=1)])
    for expression, holds, dof in (("a + b", False, 4), ("a + 0*b", True, 4), ("a + c", True, 4 * (10 / 9) ** 2)):
        found = propagate(pair(0.5, a=finite, expression=expression))["y"]
        assert (found.welch_satterthwaite, found.dof) == (holds, pytest.approx(dof))
    assert propagate(pair(0.5))["y"].welch_satterthwaite


def test_the_correlation_of_outputs():
    model = Model({"sum": "a + b", "less": "a - b", "first": "2*a", "exact": "k", "second": "b"})
    inputs = [Input("a", 1.0, [Effect(3)]), Input("b", 1.0, [Effect(4)]), Input("k", 1.0)]
    matrix = correlation_matrix(propagate(Measurement(model, inputs, [("a", "b", 0.5)])))
    # The variances are 37, 13, 36, 0 and 16.
    assert matrix[0] == pytest.approx([1, -7 / math.sqrt(37 * 13), 30 / math.sqrt(37 * 36), 0, 22 / math.sqrt(37 * 16)])
    assert matrix[2, 4] == matrix[4, 2] == pytest.approx(0.5)
    opposed = correlation_matrix(propagate(Measurement(Model({"y": "a", "z": "-a"}), inputs[:1])))
    assert opposed.tolist() == [[1, -1], [-1, 1]]


def test_a_relative_component_of_a_negative_value_is_positive():
    found = propagate(of_x("3*x", np.array([-200.0, 50.0]), Effect(0.01, relative=True), Effect(1.5)))["y"]
    assert [line["u"] for line in found.budget().lines()] == [2, 1.5]
    assert (found.budget(1).lines()[0]["u"], found.U[0]) == (0.5, pytest.approx(2 * 7.5, rel=1e-4))


@pytest.mark.parametrize(
    ("expression", "unit", "name"),
    [
        ("x^2", "mm", "m²"),
        ("x^3", "mm", "m³"),
        ("x^4", "mm", "m^4"),
        ("sqrt(x)", "mm", "m^0.5"),
        ("cbrt(x)", "L", "m"),
        ("1/x", "ms", "1/s"),
        ("1/x^2", "ms", "1/s²"),
        ("1/x", "km/h", "s/m"),
        ("1/x", "Nm", "s²/(m²·kg)"),
        ("1/x", "kohm", "S"),
        ("atan2(x, 0)", "mm", ""),
        ("max(0, x)", "mm", "mm"),
    ],
)
def test_the_unit_of_an_output_that_has_none(expression, unit, name):
    assert propagate(of_x(expression, unit=unit))["y"].unit == name


TEMPERATURES = [
    Input("t", 30.0, unit="°C"),
    Input("s", 20.0, unit="°C"),
    Input("f", 50.0, unit="°F"),
    Input("T", 300.0, unit="K"),
    Input("d", 2.0, unit="delta_degC"),
    Input("n", 2.0),
]


def temperature(expression, unit):
    measurement = Measurement(Model([Output("y", expression, unit)]), TEMPERATURES)
    return propagate(measurement)["y"].value, len(measurement.scales.warnings)


@pytest.mark.parametrize(
    ("expression", "unit", "value", "warnings"),
    [
        ("(t + s)/2", "K", 298.15, 0),
        ("0.5*t + s*0.5", "°F", 77, 0),
        ("(t + s + t + s)/4", "K", 298.15, 0),
        ("t - s - t + s + t", "K", 303.15, 0),
        ("-(s - t)", "°F", 18, 0),
        ("2*(t - f)", "K", 40, 0),
        ("n*(t - s)", "°C", 20, 0),
        ("max(t, s) - f", "°C", 20, 0),
        ("max(T, t)", "°C", 30, 0),
        ("t + d", "°F", 89.6, 0),
        ("d + d", "°F", 7.2, 0),
        ("t + s + T", "°C", 350, 0),
        ("-t + s + s", "°C", 10, 0),
        ("T", "°C", 26.85, 0),
        ("T + d", "°C", 28.85, 1),
        ("n*t", "K", 606.3, 1),
        ("n*((t + s)/2)", "K", 596.3, 1),
        ("n*t", "°C", 333.15, 2),
    ],
)
def test_temperatures_and_their_differences(expression, unit, value, warnings):
    assert temperature(expression, unit) == (pytest.approx(value), warnings)


@pytest.mark.parametrize(("expression", "unit"), [("t + f", "°C"), ("t + s", "K"), ("T - T", "°C"), ("n*(t + s)", "K")])
def test_temperatures_that_may_be_differences_are_refused(expression, unit):
    with pytest.raises(InputError, match="unclear what is a temperature"):
        temperature(expression, unit)


def warnings_of(measurement):
    found = propagate(measurement)["y"]
    return " ".join(first_order_warnings(found, second_order(found)))


def test_second_order_is_that_of_the_note_to_gum_5_1_2_in_the_output_s_unit():
    inputs = [Input("a", 0.0, [Effect(3)], "cm"), Input("b", np.array([0.0, 20.0]), [Effect(4)], "mm")]
    found = propagate(Measurement(Model([Output("y", "a*b", "mm²")]), inputs))["y"]
    second = second_order(found)
    assert second.u == pytest.approx([120, math.hypot(600, 120)])
    assert second.variances["a"] == pytest.approx([7200, 7200])
    (warning,) = first_order_warnings(found, second)
    assert re.match(r"At point 1: The sensitivity of y to (a, b|b, a) is zero.* about 120 instead of 0\.", warning)


@pytest.mark.parametrize(("rise", "hidden", "curved"), [(0.009, 0, 0), (0.011, 1, 0), (0.049, 1, 0), (0.051, 1, 1)])
def test_second_order_warns_from_one_per_cent_if_hidden_and_from_five_if_not(rise, hidden, curved):
    extra = math.sqrt(((1 + rise) ** 2 - 1) / 2)  # c x² with u(x) = 1 adds 2 c² to the variance
    inputs = [Input("x", 0.0, [Effect(1)]), Input("z", 0.0, [Effect(1)])]
    assert ("to x is zero" in warnings_of(Measurement(Model({"y": f"z + {extra}*x^2"}), inputs))) == hidden
    assert ("not linear" in warnings_of(Measurement(Model({"y": f"x + {extra}*x^2"}), inputs))) == curved


def test_an_uncertainty_of_zero_is_doubted():
    assert "comes out as zero" in warnings_of(of_x())
    assert "At point 2: The uncertainty of y" in warnings_of(of_x("x", np.ones(2), Effect(np.array([1.0, 0.0]))))


@pytest.mark.parametrize(
    ("expression", "read"),
    [
        ("1.5e-03*x", "y = 1,5 × 10−3 · x"),
        ("2e+00^x", "y = (2 × 100)x"),
        ("-a*b + c", "y = −a · b + c"),
        ("c*(-a*b)", "y = c · (−a · b)"),
        ("(-a + b)*c", "y = (−a + b) · c"),
        ("(-a)^2 + sqrt(a)^2 + abs(a)^2 + (a/b)^2", "y = (−a)2 + (√a)2 + |a|2 + (ab)2"),
        ("hypot(a, pi) - (b - c)", "y = hypot(a; π) − (b − c)"),
        ("Theta_ref_1 - x12 + _a + b_", "y = Θref,1 − x12 + _a + b_"),
    ],
)
def test_an_equation_reads_as_it_is_meant(expression, read):
    text = html.fromstring(f"<p>{typeset.html('y', expression, decimal_sign=',')}</p>").text_content()
    assert " ".join(text.split()) == read


@pytest.mark.parametrize(
    ("probability", "adaptive", "least"),
    [(0.95, False, 1000), (0.9999, False, 100_000), (0.95, True, 100_000), (0.999, True, 1_000_000)],
)
def test_the_fewest_trials_follow_jcgm_101_7_9_4(probability, adaptive, least):
    check_trials(least, least, probability, adaptive=adaptive)
    with pytest.raises(InputError, match=f"at least {least} trials"):
        check_trials(least - 1, 10**7, probability, adaptive=adaptive)


def test_the_most_trials_fall_with_the_number_of_outputs():
    counts = [most_trials(Measurement(Model({f"y{n}": "x" for n in range(m)}), [Input("x", 1.0)])) for m in (1, 8)]
    assert counts == [10_000_000, 5_000_000]


@pytest.mark.parametrize(("trials", "warned"), [(19_999, True), (20_000, False)])
def test_few_trials_are_doubted(trials, warned):
    found = simulate(of_x("x", 1.0, Effect(1)), 0.95, trials=trials)["y"]
    assert (found.trials, ["too few" in each for each in found.warnings]) == (trials, [True] * warned)


@pytest.mark.parametrize(("dof", "warned"), [(2, True), (3, False)])
def test_students_t_without_a_variance_is_named(dof, warned):
    found = simulate(of_x("x", 1.0, Effect(1, "t", dof), Effect(1, dof=1)), trials=30_000)["y"]
    assert ["no variance" in each for each in found.warnings] == [True] * warned


def test_the_histogram_counts_every_trial_in_its_bin():
    trials = np.random.default_rng(1).gamma(3, 2, 300_000) + 1000
    histogram = summarise(trials, 0.95).histogram
    counts, _edges = np.histogram(trials, 60, (histogram.low, histogram.high))
    assert np.abs(counts - histogram.counts).sum() <= 2  # a trial on an edge
    assert sum(histogram.counts) + histogram.outside == len(trials)
    assert [(trials < histogram.low).mean(), (trials > histogram.high).mean()] == pytest.approx([5e-4] * 2, abs=3e-4)


def test_quantiles_are_given_to_whoever_asks():
    measurement = Measurement(Model({"y": "x", "z": "sqrt(x - 8)"}), [Input("x", 10.0, [Effect(2)])])
    found = simulate(measurement, trials=200_000, wants_quantiles=lambda each: each.name == "z")
    assert found["y"].quantiles == ()
    kept = stats.norm.cdf(-1) + stats.norm.cdf(QUANTILE_SCORES) * stats.norm.cdf(1)  # those above 8
    assert found["z"].quantiles[30:130] == pytest.approx(np.sqrt(2 + 2 * stats.norm.ppf(kept))[30:130], abs=0.02)


@pytest.mark.parametrize(
    ("low", "high", "non_finite", "confirmed"),
    [(0.04, -0.04, 0, True), (0.06, 0, 0, False), (-0.06, 0, 0, False), (0, 0.06, 0, False), (0, 0, 1, False)],
)
def test_first_order_is_confirmed_if_both_ends_lie_within_delta(low, high, non_finite, confirmed):
    found = propagate(of_x("x", np.array([10.0, 50.0]), Effect(2)), 0.95)["y"]
    ends = (10 - 3.919928 + low, 10 + 3.919928 + high)
    judged = verdict(found, Simulation(10, 2, ends, ends, None, "y", 1000, non_finite, None, ()))
    assert (judged.d_low, judged.d_high) == pytest.approx((abs(low), abs(high)), abs=1e-6)
    assert (judged.tolerance, judged.confirms_gum) == (0.05, confirmed)


def test_a_simulation_is_in_the_unit_of_its_output():
    found = simulate(of_x("x", 20.0, Effect(0.5), Effect(1.2), unit="°C", stated_in="°F"), trials=100_000)["y"]
    assert (found.mean, found.u) == pytest.approx((68, 1.3 * 1.8), abs=0.03)


def test_a_fit_without_spare_points_and_the_roots_of_a_curve():
    fit = fit_polynomial([-3, 1, 2], [6, -2, 1], 2)  # x² − 3
    assert (fit.dof, fit.residual_sd, fit.u_coefficients.tolist()) == (0, 0, [0, 0, 0])
    assert (fit.solve(6), fit.solve(-4)) == (pytest.approx([-3, 3]), [])
    assert fit_polynomial([-4, -2, -1], [20, 6, 2], 2, through_zero=True).solve(12) == pytest.approx([-3, 4])
    assert fit_polynomial([5, 5], [9, 11], 1, through_zero=True).coefficients == pytest.approx([0, 2])


def test_rounding_allows_for_the_noise_of_a_float_and_for_no_more():
    assert [str(to_place(x, -2)) for x in (100.005 - 100, 100 - 100.005, 0.0049999999)] == ["0.01", "-0.01", "0.00"]
    assert str(significant(1000.0125 - 1000, 2)) == "0.013"
    assert [str(x) for x in (shortest(1 / 3), shortest(2.50), as_decimal(2 / 3))] == [
        "0.3333333333",
        "2.5",
        "0.666666666666667",
    ]
    assert [str(x) for x in (percent(0.012345), percent(0.0), *round_result(1 / 3, 0))] == [
        "1.2",
        "0",
        "0.333333333333333",
        "0",
    ]


def drawn_correlation(a, b, *correlations):
    """From the variances of the sum and the difference, of inputs that are scaled to about the same size."""
    model = Model({"a1": "a", "b1": "b", "plus": "a + b", "minus": "a - b"})
    u = {name: found.u for name, found in simulate(Measurement(model, [a, b], correlations), trials=200_000).items()}
    return (u["plus"] ** 2 - u["minus"] ** 2) / (4 * u["a1"] * u["b1"])


@pytest.mark.parametrize("other", [Effect(3, "t", 12), Effect(3, "arcsine"), Effect(3, "triangular")])
def test_a_stated_correlation_is_drawn_between_unlike_inputs_of_several_components(other):
    a, b = Input("a", 0.0, [Effect(3), Effect(4, "rectangular")]), Input("b", 0.0, [other, Effect(5)])
    assert drawn_correlation(a, b, ("a", "b", -0.6)) == pytest.approx(-0.6, abs=0.01)


def test_observations_in_a_group_are_drawn_with_their_correlation_and_others_without():
    x, y = np.arange(12.0) * 7, np.array([1, 0, 4, 2, 9, 3, 5, 11, 6, 7, 12, 8.0]) * 9
    a, b = (Input.observed(name, series, group="g") for name, series in (("a", x), ("b", y)))
    assert drawn_correlation(a, b) == pytest.approx(np.corrcoef(x, y)[0, 1], abs=0.01)
    assert drawn_correlation(Input.observed("a", x), Input.observed("b", y)) == pytest.approx(0, abs=0.01)


def test_the_adaptive_procedure_needs_the_same_trials_in_any_unit():
    runs = (simulate(of_x("x", 0.0, Effect(u)), trials=2_000_000, adaptive=True)["y"] for u in (0.002, 2, 2000))
    assert len({(found.trials, found.stable) for found in runs}) == 1


@pytest.mark.parametrize(
    ("expression", "effect", "heavy"),
    [
        ("x", Effect(1, "arcsine"), False),  # u is 0.71 of the half-width
        ("0.001/x", Effect(1), True),
        ("max(x, 4)", Effect(1), False),  # nearly every trial is 4, so the interval has no width
        ("x", Effect(1, "t", 2), True),
    ],
)
def test_tails_are_heavy_where_u_exceeds_half_the_interval(expression, effect, heavy):
    assert simulate(of_x(expression, 1.0, effect), trials=30_000)["y"].heavy_tails == heavy


def test_instability_is_twice_the_scatter_of_the_blocks_over_delta():
    # Two blocks of one output: mean, u and the two ends. Together their u is √((9 + 16)/2 + 100) = 10.6, so δ = 0.5.
    blocks = np.array([[[0.0, 3, -1, 1]], [[20.0, 4, -1, 1]]])
    assert _instability(blocks, 2).tolist() == pytest.approx([2 * np.std([0, 20], ddof=1) / math.sqrt(2) / 0.5])
