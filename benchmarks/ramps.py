"""Six recorded ramps, from the document to the results of `force-dkd-r-3-9`.

    python -m benchmarks.ramps [--quick]

The targets are 2 s for six ramps of 100,000 samples, and a time that grows in step with the samples. The baseline
checks nothing: it turns the rows into arrays and calls `numpy.polyfit` around each step.
"""

import argparse
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from uncertainty.procedures import evaluate

TARGET_SECONDS = 2.0
FULL_SIZE = 100_000
# The time per sample may grow this much from a quarter of the size to all of it.
LINEAR_WITHIN = 1.5
SERIES = ("x1", "x2", "x3", "x4", "x5", "x6")
FALLING = ("x4", "x6")
STEPS = range(1, 11)
WINDOW = 0.25


def document(samples: int) -> dict[str, Any]:
    """A 10 kN transducer with curvature, hysteresis and noise, sampled at uneven forces."""
    generator = np.random.default_rng(376)
    rows = []
    for series in SERIES:
        force = np.sort(generator.uniform(0, 10, samples))
        signal = 3900 * force + 1.5 * force**2 + generator.normal(0, 4, samples)
        if series in FALLING:
            force, signal = force[::-1], (signal + 0.8 * force * (10 - force))[::-1]
        rows += [
            {"series": series, "force": f"{F:.5f}", "signal": f"{x:.2f}"} for F, x in zip(force, signal, strict=True)
        ]
    return {
        "procedure": "force-dkd-r-3-9",
        "parameters": {"force_unit": "kN", "signal_unit": "pC", "W_reference": "0.001"},
        "tables": {
            "steps": [{"force": str(step)} for step in STEPS],
            "zeros": [{"series": series, "before": "0", "after": "1"} for series in SERIES if series not in FALLING],
            "ramps": rows,
        },
    }


def product(recorded: dict[str, Any]) -> list[float]:
    return [point["mean"] for point in evaluate(recorded).results["points"]]


def baseline(recorded: dict[str, Any]) -> list[float]:
    ramps: dict[str, list[tuple[float, float]]] = {}
    for row in recorded["tables"]["ramps"]:
        ramps.setdefault(row["series"], []).append((float(row["force"]), float(row["signal"])))
    values = {}
    for series, samples in ramps.items():
        force, signal = np.array(samples).T
        near = (np.abs(force - step) <= WINDOW for step in STEPS)
        values[series] = [
            np.polyfit(force[inside] - step, signal[inside], 2)[-1] for step, inside in zip(STEPS, near, strict=True)
        ]
    return list(np.mean([values["x1"], values["x3"], values["x5"]], axis=0))


def best_of(
    repeats: int, work: Callable[[dict[str, Any]], list[float]], recorded: dict[str, Any]
) -> tuple[float, list[float]]:
    times = []
    for _repeat in range(repeats):
        start = time.perf_counter()
        means = work(recorded)
        times.append(time.perf_counter() - start)
    return min(times), means


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the evaluation of six recorded force ramps.")
    parser.add_argument("--quick", action="store_true", help="a fifth of the samples, once, and no verdict")
    quick = parser.parse_args().quick
    largest, repeats = (FULL_SIZE // 5, 1) if quick else (FULL_SIZE, 3)
    product(document(1000))  # imports the procedures

    print(f"{'samples a ramp':>14} {'evaluate':>10} {'a sample':>10} {'baseline':>10} {'ratio':>6}")
    seconds = {}
    for samples in (largest // 4, largest // 2, largest):
        recorded = document(samples)
        seconds[samples], means = best_of(repeats, product, recorded)
        plain, expected = best_of(repeats, baseline, recorded)
        np.testing.assert_allclose(means, expected, rtol=1e-9)
        each = seconds[samples] / (len(SERIES) * samples) * 1e6
        ratio = seconds[samples] / plain
        print(f"{samples:>14,} {seconds[samples]:>8.3f} s {each:>7.2f} µs {plain:>8.3f} s {ratio:>6.2f}")
    growth = seconds[largest] / seconds[largest // 4] / 4
    print(f"Four times the samples take {growth:.2f} times as long for each.")
    if quick:
        return 0
    holds = seconds[largest] < TARGET_SECONDS and growth < LINEAR_WITHIN
    print(f"Under {TARGET_SECONDS:g} s and linear: {'yes' if holds else 'NO'}")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
