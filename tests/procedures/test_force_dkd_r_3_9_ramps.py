import numpy as np
import pytest

from uncertainty.errors import InputError
from uncertainty.procedures import evaluate, read
from uncertainty.procedures.force_dkd_r_3_9 import PROCEDURE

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
        "parameters": {"signal_unit": "pC", "W_reference": "0.001", "temperature_coefficient": "0"},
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
    assert [(warning.arguments["series"], warning.arguments["force"]) for warning in outcome.warnings] == [("x5", "2")]
    del document["tables"]["ramps"]  # plots come from the results alone
    plots = {plot.name: plot for plot in PROCEDURE.plots(read(document), outcome.results)}
    assert max(plots["residuals"].series[4].y) == pytest.approx(200 - 7.8, abs=4)
    assert all(len(series.x) <= 120 for series in plots["ramps"].series)


def test_too_much_noise_for_the_budget_is_warned_of():
    assert any("noisy" in warning for warning in evaluate(recorded(100, noise=60)).warnings)
