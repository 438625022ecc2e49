import math

import numpy as np
import pytest
from scipy import stats

from uncertainty.errors import InputError
from uncertainty.gum import Effect, Input, Measurement, Model, propagate, simulate, verdict
from uncertainty.gum.distribution import summarise
from uncertainty.gum.monte_carlo import numerical_tolerance
from uncertainty.progress import reported_to

SHAPES = {
    "normal": (Effect(2), stats.norm(0, 2)),
    "rectangular": (Effect.within(2), stats.uniform(-2, 4)),
    "triangular": (Effect.within(2, "triangular"), stats.triang(0.5, -2, 4)),
    "arcsine": (Effect.within(2, "arcsine"), stats.arcsine(-2, 4)),
    "trapezoidal": (Effect.within(2, "trapezoidal", beta=0.5), stats.trapezoid(0.25, 0.75, -2, 4)),
    "t": (Effect(2, "t", 7), stats.t(7, 0, 2)),
}


def measured(expression, correlations=(), **effects):
    return Measurement(
        Model({"y": expression}), [Input(name, 0, [each]) for name, each in effects.items()], correlations
    )


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_each_distribution_is_drawn_as_it_is_defined(shape, correlated):
    effect, expected = SHAPES[shape]
    measurement = measured("x + 0*z", [("x", "z", 0.6)] * correlated, x=effect, z=Effect(1))
    found = simulate(measurement, 0.9, trials=200_000)["y"]
    assert found.u == pytest.approx(expected.std(), rel=0.01)
    assert found.symmetric == pytest.approx(expected.interval(0.9), rel=0.015)
    edges = np.linspace(found.histogram.low, found.histogram.high, 61)
    assert np.array(found.histogram.counts) / 200_000 == pytest.approx(np.diff(expected.cdf(edges)), abs=0.003)
    assert sum(found.histogram.counts) + found.histogram.outside == 200_000
    if shape != "t":
        assert effect.u == pytest.approx(expected.std())


@pytest.mark.parametrize("shape", ["normal", "rectangular", "arcsine"])
def test_the_stated_correlation_is_the_one_drawn(shape):
    found = simulate(measured("a*b", [("a", "b", 0.6)], a=Effect(1, shape), b=Effect(1, shape)), trials=400_000)
    assert found["y"].mean == pytest.approx(0.6, abs=0.007)


def test_observations_made_together_give_students_t_of_their_differences():
    a, b = np.array([1.0, 2.2, 2.9, 4.1, 5.3, 5.8]), np.array([1.1, 2.0, 3.0, 3.8, 5.0, 6.0])
    inputs = [Input.observed("a", list(a), group="g"), Input.observed("b", list(b), group="g")]
    found = simulate(Measurement(Model({"y": "a - b"}), inputs), 0.95, trials=300_000)["y"]
    assert found.symmetric == pytest.approx(stats.t.interval(0.95, 5, (a - b).mean(), stats.sem(a - b)), abs=0.004)


def test_the_shortest_interval_of_a_skewed_output():
    """JCGM 101 9.4.2.2: the sum of two squared normals is exponential."""
    measurement = measured("a^2 + b^2", a=Effect(0.005), b=Effect(0.005))
    found = simulate(measurement, 0.95, trials=400_000)["y"]
    assert found.shortest == pytest.approx((0, -50e-6 * math.log(0.05)), abs=1.5e-6)
    assert not verdict(propagate(measurement, 0.95)["y"], found).confirms_gum


@pytest.mark.parametrize(("count", "probability"), [(1001, 0.95), (300_000, 0.9545), (50_000, 0.5), (200_000, 0.999)])
@pytest.mark.parametrize("ordered", [False, True])
def test_intervals_are_those_of_a_full_sort(count, probability, ordered):
    trials = np.random.default_rng(count).gamma(3, size=count) + 1e6
    y, q = np.sort(trials), int(probability * count + 0.5)
    r, shortest = math.ceil((count - q) / 2), np.argmin(y[q:] - y[:-q])
    found = summarise(y if ordered else trials, probability)
    assert found.symmetric == (y[r - 1], y[r + q - 1])
    assert found.shortest == (y[shortest], y[shortest + q])
    assert (found.mean, found.u) == pytest.approx((trials.mean(), trials.std(ddof=1)), rel=1e-10)


@pytest.mark.parametrize("adaptive", [False, True])
def test_only_the_seed_decides_the_result(adaptive):
    measurement = measured("a*b + c", a=Effect(1), b=Effect.within(1), c=Effect(1, "t", 9))
    runs = [
        simulate(measurement, trials=330_001, adaptive=adaptive, digits=1, seed=seed, threads=threads)
        for seed, threads in ((7, 1), (7, 2), (7, 5), (8, 2))
    ]
    assert runs[0] == runs[1] == runs[2] != runs[3]


def test_adaptive_runs_until_the_digits_hold():
    """JCGM 101 9.2.3: the sum of four rectangles, whose interval is known (annex E)."""
    measurement = measured("a + b + c + d", **dict.fromkeys("abcd", Effect(1, "rectangular")))
    coarse, fine = (simulate(measurement, 0.95, trials=10**7, adaptive=True, digits=digits)["y"] for digits in (1, 2))
    end = 2 * math.sqrt(3) * (2 - 0.6**0.25)
    assert fine.stable
    assert coarse.trials < fine.trials < 3_000_000
    assert fine.symmetric == pytest.approx((-end, end), abs=0.02)


def test_adaptive_says_when_the_trials_run_out():
    found = simulate(measured("x", x=Effect(9)), trials=100_000, adaptive=True, digits=3)["y"]
    assert found.stable is False
    assert "not stable after 100000 trials" in found.warnings[0]


@pytest.mark.parametrize(
    ("u", "digits", "delta"), [(0.00035, 2, 5e-6), (0.00035, 1, 5e-5), (2, 1, 0.5), (9.96, 2, 0.5)]
)
def test_numerical_tolerance(u, digits, delta):
    assert numerical_tolerance(u, digits) == pytest.approx(delta)


def test_trials_without_a_value_are_counted_and_said():
    measurement = measured("sqrt(1 + x)", x=Effect(1))
    found = simulate(measurement, trials=100_000)["y"]
    assert found.non_finite / 100_000 == pytest.approx(stats.norm.cdf(-1), abs=0.005)
    assert f"{found.non_finite} of 100000" in found.warnings[0]


def test_an_exact_model_has_no_spread():
    found = simulate(measured("x + 2", x=Effect(0)), trials=10**6, adaptive=True)["y"]
    assert (found.mean, found.u, found.shortest, found.stable) == (2, 0, (2, 2), True)


def test_progress_rises_to_one_and_a_listener_can_stop_it():
    measurement, seen = measured("x", x=Effect(1)), []
    with reported_to(seen.append):
        simulate(measurement, trials=200_000)
    assert seen == sorted(seen)
    assert seen[0] < seen[-1] == 1

    def stop(fraction):
        raise InterruptedError

    with reported_to(stop), pytest.raises(InterruptedError):
        simulate(measurement, trials=10**7)


@pytest.mark.parametrize("trials", [10, 10**7 + 1])
def test_the_number_of_trials_is_limited(trials):
    with pytest.raises(InputError, match="at least 1000 trials, and this model allows 10000000"):
        simulate(measured("x", x=Effect(1)), trials=trials)
