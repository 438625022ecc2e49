from types import SimpleNamespace

import numpy as np
import pytest

from tests.support.forces import DKD, PARTICULARS, plots, printed_column
from uncertainty.errors import InputError
from uncertainty.presentation.report import results_html
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.force_dkd_r_3_9 import PROCEDURE
from uncertainty.procedures.force_dkd_r_3_9.report import _ramp_places

GAINS = {"x1": 1.0, "x2": 1.0002, "x3": 1.001, "x4": 1.001, "x5": 0.999, "x6": 0.999}
FALLING = ("x4", "x6")
STEPS = np.arange(1.0, 11)
OFFSET = 50


def deflection(series, force):
    hysteresis = 2 * force * (10 - force) if series in FALLING else 0
    return GAINS[series] * (3900 * force + 4 * force**2 - 0.1 * force**3) + hysteresis


def rows(series, force, signal):
    return [{"series": series, "force": f"{F:.7f}", "signal": f"{x:.5f}"} for F, x in zip(force, signal, strict=True)]


def recorded(samples=1500, noise=0.0, change=lambda series, force, signal: (force, signal)):
    """Samples that crowd towards zero, so that the mean of a window would be biased."""
    generator, ramps = np.random.default_rng(39), []
    for series in GAINS:
        force = 10 * np.sort([0, 1, *generator.uniform(size=samples - 2)])[:: -1 if series in FALLING else 1] ** 1.5
        signal = OFFSET + deflection(series, force) + generator.normal(0, noise, samples)
        ramps += rows(series, *change(series, force, signal))
    return {
        "procedure": PROCEDURE.slug,
        "parameters": PARTICULARS | {"signal_unit": "pC", "W_reference": "0.001", "temperature_coefficient": "0"},
        "tables": {
            "steps": [{"force": step} for step in STEPS.tolist()],
            "zeros": [{"series": name, "before": OFFSET, "after": OFFSET + 2} for name in GAINS if name not in FALLING],
            "ramps": ramps,
        },
    }


def errors(results):
    return np.array(
        [
            x - deflection(name, point["force"])
            for point in results["points"]
            for name, x in point["deflections"].items()
        ]
    )


@pytest.mark.parametrize(("samples", "within"), [(1500, 0.002), (60, 0.2)])
def test_uneven_spacing_and_curvature_leave_no_bias(samples, within):
    outcome = evaluate(recorded(samples))
    assert np.abs(errors(outcome.results)).max() < within
    assert outcome.warnings == []


def test_noise_averages_out_and_is_reported():
    results = evaluate(recorded(noise=3)).results
    u = {(ramp["series"], step["force"]): step["u"] for ramp in results["ramps"] for step in ramp["steps"]}
    normalised = errors(results) / [
        u[name, point["force"]] for point in results["points"] for name in point["deflections"]
    ]
    assert errors(results).std() < 1
    assert normalised.std() == pytest.approx(1, abs=0.3)
    assert [ramp["residual_sd"] for ramp in results["ramps"]] == pytest.approx([3] * 6, rel=0.15)


def test_ramps_give_what_typed_steps_give():
    typed = recorded(10)
    typed["tables"]["ramps"] = []
    for row in typed["tables"]["steps"]:
        row |= {name: OFFSET + deflection(name, row["force"]) for name in GAINS}
    for ramp, step in zip(*(evaluate(each).results["points"] for each in (recorded(), typed)), strict=True):
        assert ramp["W"] == pytest.approx(step["W"], rel=1e-4)


def test_the_order_of_the_samples_does_not_matter():
    ordered = recorded(400, noise=1)
    shuffled = recorded(400, noise=1)
    np.random.default_rng(1).shuffle(shuffled["tables"]["ramps"])
    assert errors(evaluate(shuffled).results) == pytest.approx(errors(evaluate(ordered).results), abs=1e-7)


def test_negative_forces_and_signals():
    document = recorded(400, change=lambda series, force, signal: (-force, 2 * OFFSET - signal))
    document["tables"]["steps"] = [{"force": -step} for step in STEPS.tolist()]
    means = [point["mean"] for point in evaluate(document).results["points"]]
    assert means == pytest.approx(-deflection("x1", STEPS), abs=0.02)


def test_ramps_that_go_up_and_down_give_their_own_leg_and_their_zeros():
    def with_return(series, force, signal):
        if series not in ("x1", "x2"):
            return force, signal
        back = force[::-1]
        return np.append(force, back), np.append(signal, OFFSET + deflection(series, back) + 0.8 * (10 - back))

    document = recorded(change=with_return)
    del document["tables"]["zeros"]
    outcome = evaluate(document)
    assert np.abs(errors(outcome.results)).max() < 0.002
    assert outcome.results["zero_error"] == pytest.approx(8 / 39300, rel=1e-3)
    assert [warning.arguments["series"] for warning in outcome.warnings] == ["x1", "x2"]


def test_a_zero_that_no_ramp_holds_is_asked_for():
    document = recorded(100)
    del document["tables"]["zeros"][1]
    with pytest.raises(InputError, match="table zeros: Series x2 has no zero readings"):
        evaluate(document)


@pytest.mark.parametrize(
    ("kept", "cause"),
    [
        (lambda force: force < 9.8, "near the force 10"),
        (lambda force: abs(force - 5) > 0.6, "near the force 5"),
        (lambda force: force == 10, "at least 5 samples"),
    ],
)
def test_a_ramp_is_not_stretched_to_a_step_that_it_misses(kept, cause):
    def cut(series, force, signal):
        return (force[kept(force)], signal[kept(force)]) if series == "x3" else (force, signal)

    with pytest.raises(InputError, match=f"table ramps.*x3.*{cause}"):
        evaluate(recorded(change=cut))


def test_a_series_is_typed_or_recorded_but_not_both():
    document = recorded(100)
    document["tables"]["steps"][0]["x5"] = "3950"
    with pytest.raises(InputError, match="table steps, column x5"):
        evaluate(document)


def test_a_spike_is_warned_of_and_survives_in_the_plot():
    def spiked(series, force, signal):
        signal[np.abs(force - 2).argmin()] += 200 * (series == "x5")
        return force, signal

    document = recorded(3000, noise=1, change=spiked)
    outcome = evaluate(document)
    spike, beyond_U = outcome.warnings
    assert (spike.arguments["series"], spike.arguments["force"], beyond_U.arguments["forces"]) == ("x5", "2", "2")
    del document["tables"]["ramps"]  # plots come from the results alone
    drawn = {plot.name: plot for plot in PROCEDURE.plots(read(document), outcome.results)}
    assert max(drawn["residuals"].series[4].y) == pytest.approx(200 - 7.8, abs=4)
    assert all(len(series.x) <= 120 for series in drawn["ramps"].series)


def test_too_much_noise_for_the_budget_is_warned_of():
    assert any("noisy" in warning for warning in evaluate(recorded(100, noise=60)).warnings)


def one_ramp(force, signal=None, steps=(25, 50, 75, 100), **parameters):
    """A single rising ramp, by default of exactly 10 for each kN."""
    force = np.asarray(force, dtype=float)
    spans = dict.fromkeys(("type_repeatability", "type_reproducibility", "type_reversibility"), "0")
    usual = {"sequence": "rising", "type_test": "TT 17", "W_reference": "0.001", "temperature_coefficient": "0"}
    return {
        "procedure": DKD,
        "parameters": usual | spans | parameters,
        "tables": {
            "steps": [{"force": step} for step in steps],
            "zeros": [{"series": "x1", "before": "0", "after": "0"}],
            "ramps": rows("x1", force, 10 * force if signal is None else signal),
        },
    }


def reduced(document):
    (ramp,) = evaluate(document).results["ramps"]
    return ramp


def warned_of(word, document):
    return any(word in warning for warning in evaluate(document).warnings)


def is_refused(document):
    try:
        evaluate(document)
    except InputError as error:
        return "no samples near" in str(error)
    return False


@pytest.mark.parametrize(("count", "taken"), [(20, 5), (29, 5), (30, 6), (149, 29), (150, 30), (400, 30)])
def test_a_narrow_window_widens_to_a_fifth_of_the_samples(count, taken):
    ramp = reduced(one_ramp(np.linspace(0, 100, count), ramp_window="0.001"))
    assert (ramp["samples"], ramp["steps"][-1]["samples"]) == (count, taken)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_step_is_a_parabola_through_the_samples_in_its_window(sign):
    force = np.arange(801) / 8
    signal = (10 * force + np.random.default_rng(9).normal(0, 0.1, 801)).round(5)
    document = one_ramp(sign * force, signal, [sign * step for step in (25, 50, 75, 100)])
    ramp, variances = reduced(document), []
    for step in ramp["steps"]:
        offset = force - abs(step["force"])
        x, y = offset[abs(offset) <= 2.5], signal[abs(offset) <= 2.5]
        if len(x) < 30:  # the end of the ramp
            x, y = offset[-30:], signal[-30:]
        parabola, covariance = np.polyfit(x, y, 2, cov=True)
        variances.append(np.sum((y - np.polyval(parabola, x)) ** 2) / (len(x) - 3))
        found = step["samples"], step["signal"], step["u"] ** 2, step["residual_sd"] ** 2
        assert found == pytest.approx((len(x), parabola[2], covariance[2, 2], variances[-1]))
    assert ramp["residual_sd"] ** 2 == pytest.approx(np.mean(variances))
    assert printed_column(document, "ramps", "s") == [f"{np.sqrt(np.mean(variances)):#.2g}"]
    assert min(plots(document)["ramps"].series[0].x) >= 0


@pytest.mark.parametrize(("gap", "refused"), [(5, False), (5.125, True)])
def test_a_step_needs_a_sample_within_five_per_cent(gap, refused):
    force = np.arange(801) / 8
    assert is_refused(one_ramp(force[abs(force - 50) >= gap])) == refused


# Five sample spacings are 0.25 kN, 0.99 kN and 9.8 kN. They count as at least 0.5 kN and at most 2 kN.
@pytest.mark.parametrize(("count", "allowed", "too_far"), [(2000, 0.5, 0.51), (500, 0.98, 1), (50, 2, 2.01)])
def test_a_ramp_may_end_a_little_short_of_the_largest_force(count, allowed, too_far):
    assert [is_refused(one_ramp(np.linspace(0, 100 - short, count))) for short in (allowed, too_far)] == [False, True]


def test_a_ramp_may_begin_a_little_above_the_smallest_force():
    # Five sample spacings are 0.74 kN.
    assert [is_refused(one_ramp(np.linspace(start, 100, 500))) for start in (25.73, 25.75)] == [False, True]


def test_a_ramp_needs_five_samples_and_three_different_forces_around_a_step():
    assert reduced(one_ramp([0, 25, 50, 75, 100]))["samples"] == 5
    with pytest.raises(InputError, match="at least 5 samples"):
        evaluate(one_ramp([25, 50, 75, 100]))
    with pytest.raises(InputError, match="too few different forces around 25"):
        evaluate(one_ramp(np.repeat([0, 25, 50, 75, 100], 40)))


@pytest.mark.parametrize(("size", "warned"), [(0.78, False), (0.86, True), (-0.86, True)])
def test_a_spike_lies_beyond_seven_standard_deviations(size, warned):
    force = np.arange(2001) / 20
    signal = 10 * force + 0.08 * (-1) ** np.arange(2001)
    signal[1000] = 500 + size
    near = slice(950, 1051)
    residuals = signal[near] - np.polyval(np.polyfit(force[near], signal[near], 2), force[near])
    assert (6.7 < abs(residuals).max() / residuals.std(ddof=3) < 7) != warned
    assert warned_of("spike", one_ramp(force, signal)) == warned


@pytest.mark.parametrize(("size", "warned"), [(0.9, False), (1.1, True)])
def test_a_blip_below_a_billionth_of_the_signal_is_no_spike(size, warned):
    force = np.arange(2001) / 20
    signal = -1e6 * force
    signal[1000] += size * 52.5e6 * 1e-9
    assert warned_of("spike", one_ramp(force, signal)) == warned


@pytest.mark.parametrize(("ratio", "warned"), [(0.49, False), (0.51, True)])
def test_a_ramp_is_noisy_if_a_value_is_less_certain_than_half_its_budget(ratio, warned):
    force = np.arange(801) / 8
    signal = -10 * force + (-1) ** np.arange(801) * (abs(force - 25) < 5)
    near = abs(force - 25) <= 2.5
    u = np.sqrt(np.polyfit(force[near] - 25, signal[near], 2, cov=True)[1][2, 2])
    assert warned_of("noisy", one_ramp(force, signal, W_reference=f"{2 * u / 250 / ratio:.6f}")) == warned


@pytest.mark.parametrize(("back_to", "is_a_leg"), [(90, False), (88, True)])
def test_a_fall_of_more_than_a_tenth_is_a_leg_of_its_own(back_to, is_a_leg):
    document = one_ramp(np.concatenate([np.linspace(0, 100, 200), np.linspace(99.9, back_to, 200)]))
    assert warned_of("both rises and falls", document) == is_a_leg
    assert reduced(document)["samples"] == (200 if is_a_leg else 400)


def test_a_recording_that_rises_twice_is_not_split():
    up = np.linspace(0, 100, 200)
    assert reduced(one_ramp(np.concatenate([up, up[::-1], up[:100]])))["samples"] == 500


def up_and_down():
    """One recording for both series. The signal starts at 3, and comes back 2 higher."""
    up = np.arange(101.0)
    force = np.concatenate([up, up[-2::-1]])
    signal = 3 + 10 * force + np.where(np.arange(201) > 100, 2 - force / 50, 0)
    document = one_ramp(force, signal, sequence="rising-falling")
    document["tables"]["ramps"] += rows("x1_falling", force, signal)
    return document


@pytest.mark.parametrize(
    ("typed", "before", "after"),
    [({}, 3, 5), ({"before": "2"}, 2, 5), ({"after": "9"}, 3, 9), ({"before": "n/m"}, 3, 5)],
)
def test_a_typed_zero_goes_before_that_of_the_ramp(typed, before, after):
    document = up_and_down()
    document["tables"]["zeros"] = [{"series": "x1"} | typed]
    results = evaluate(document).results
    assert results["points"][1]["deflections"] == pytest.approx({"x1": 503 - before, "x1_falling": 504 - before})
    assert results["zero_error"] == pytest.approx((after - before) / (1003 - before))
    assert [ramp["samples"] for ramp in results["ramps"]] == [101, 101]


def test_the_plots_keep_the_extremes_of_each_sixtieth_of_a_ramp():
    force = np.arange(1, 601) / 5  # ten samples to a sixtieth
    noise = np.zeros(600)
    noise[3::10], noise[7::10] = 1, -1
    document = one_ramp(force[::-1], (7 + 10 * force + noise)[::-1], steps=(30, 60, 90, 120))
    document["tables"]["zeros"][0]["before"] = "7"
    drawn = plots(document)
    (trace, means), (residuals,) = drawn["ramps"].series, drawn["residuals"].series
    assert trace.x == residuals.x == pytest.approx(force[noise != 0])
    assert trace.y == pytest.approx((10 * force + noise)[noise != 0])
    assert residuals.y == pytest.approx(noise[noise != 0], abs=0.3)
    assert (means.x, means.y) == ([30, 60, 90, 120], pytest.approx([300, 600, 900, 1200], abs=0.3))


def test_deflections_from_ramps_are_printed_as_far_as_their_noise_allows():
    force = np.arange(801) / 8
    assert printed_column(one_ramp(force, -10 * force), "deflections", "X_{1}")[0] == "-250.0000"
    # The largest uncertainty of a step is about half of the noise.
    noisy = one_ramp(force, 10 * force + 0.03 * (-1) ** np.arange(801))
    assert printed_column(noisy, "deflections", "X_{1}")[0] == "250.00"


def test_the_page_lists_the_ramps():
    document = up_and_down()
    lines = transcript(results_html(PROCEDURE, read(document), evaluate(document).results)).splitlines()
    head = lines.index("Series | Number of samples | Scatter about the fits s / (mV/V)")
    assert [line.split()[:3] for line in lines[head + 1 : head + 3]] == [["X_1", "|", "101"], ["X′_1", "|", "101"]]


@pytest.mark.parametrize(("u", "place"), [(0.094, -2), (0.096, -1), (0.0, -4)])
def test_a_ramp_is_printed_to_the_first_digit_of_its_noise(u, place):
    results = SimpleNamespace(
        points=[SimpleNamespace(mean=-2000)], ramps=[SimpleNamespace(steps=[SimpleNamespace(u=u)])]
    )
    assert _ramp_places(results) == [place]
