"""Propagation of distributions by a Monte Carlo method, JCGM 101.

Trials come in numbered blocks, each with its own random stream, so any number of threads gives the same result.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from uncertainty.errors import PARAMETERS, refusal
from uncertainty.gum.coverage import DEFAULT_COVERAGE
from uncertainty.gum.distribution import Array, Distribution, Mapper, covered, quantiles_of, summarise, symmetric_start
from uncertainty.gum.inputs import at_point
from uncertainty.gum.measurement import Measurement
from uncertainty.gum.model import output_refusal
from uncertainty.gum.propagation import Estimate, check_probability
from uncertainty.gum.rounding import significant
from uncertainty.gum.sampling import Sampler
from uncertainty.progress import report
from uncertainty.text import Text, _

MIN_TRIALS = 1000
MAX_TRIALS = 10_000_000
MAX_STORED = 40_000_000  # trials times outputs
MAX_THREADS = 4
# Changing these changes what a seed gives.
_BLOCK = 50_000
_FEWEST_BLOCKS = 10


@dataclass(frozen=True)
class Simulation(Distribution):
    """An output quantity by the Monte Carlo method."""

    name: str
    trials: int
    non_finite: int  # trials for which the model has no value; the figures are those of the others
    stable: bool | None  # whether the adaptive procedure met its tolerance; None for a fixed number of trials
    warnings: tuple[Text, ...]
    quantiles: tuple[float, ...] = ()  # at `QUANTILE_SCORES`, if they were asked for
    heavy_tails: bool = False  # its mean and u change from seed to seed, however many trials are run


@dataclass(frozen=True)
class Verdict:
    """JCGM 101 8.2: how far the ends of y ± U lie from those of the probabilistically symmetric interval."""

    d_low: float
    d_high: float
    tolerance: float
    confirms_gum: bool


def numerical_tolerance(u: float, digits: int = 2) -> float:
    """δ of JCGM 101 7.9.2: half a unit of the last significant digit of u."""
    return 10.0 ** int(significant(u, digits).as_tuple().exponent) / 2 if u else 0.0


def verdict(estimate: Estimate, simulation: Simulation, *, digits: int = 2, point: int = 0) -> Verdict:
    value, u, k = (at_point(figure, point) for figure in (estimate.value, estimate.u, estimate.k))
    low, high = simulation.symmetric
    d_low, d_high, tolerance = abs(value - k * u - low), abs(value + k * u - high), numerical_tolerance(u, digits)
    return Verdict(d_low, d_high, tolerance, max(d_low, d_high) <= tolerance and not simulation.non_finite)


def most_trials(measurement: Measurement) -> int:
    return min(MAX_TRIALS, MAX_STORED // len(measurement.model.outputs))


def _fewest_trials(probability: float) -> int:
    """J of JCGM 101 7.9.4 b."""
    return math.ceil(round(100 / (1 - probability), 6))


def _adaptive_block(probability: float) -> int:
    """M of JCGM 101 7.9.4 b."""
    return max(_fewest_trials(probability), 10_000)


def check_trials(trials: int, most: int, probability: float, *, adaptive: bool) -> None:
    least = _FEWEST_BLOCKS * _adaptive_block(probability) if adaptive else _fewest_trials(probability) // 10
    least = max(least, MIN_TRIALS)
    if not least <= trials <= most:
        cause = _(
            "This coverage needs at least %(least)s trials, and this model allows %(most)s.", least=least, most=most
        )
        raise refusal(cause, table=PARAMETERS, column="trials")


@contextmanager
def _threads(count: int | None) -> Iterator[tuple[Mapper, int]]:
    count = count or min(MAX_THREADS, os.cpu_count() or 1)
    pool = ThreadPoolExecutor(count)
    try:
        yield pool.map, count
    finally:
        pool.shutdown(cancel_futures=True)


class _Trials:
    def __init__(self, measurement: Measurement, seed: int, capacity: int, block: int) -> None:
        self.sampler, self.seed, self.block = Sampler(measurement), seed, block
        self.values = np.empty((len(measurement.model.outputs), capacity))  # takes memory only as it is filled
        self.blocks = math.ceil(capacity / block)
        self._local = threading.local()

    def fill(self, index: int) -> Array:
        if not hasattr(self._local, "workspace"):
            self._local.workspace = np.empty((self.sampler.height, min(self.block, _BLOCK)))
        generator = np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=(index,))))
        block = self.values[:, index * self.block : (index + 1) * self.block]
        for start in range(0, block.shape[1], _BLOCK):
            self.sampler.run(generator, self._local.workspace, block[:, start : start + _BLOCK])
        return block


def _block_figures(block: Array, probability: float) -> Array:
    """y, u(y), y_low and y_high of each output, JCGM 101 7.9.4 e."""
    figures = np.zeros((len(block), 4))
    for row, trials in zip(figures, block, strict=True):
        finite = trials[np.isfinite(trials)]
        if len(finite) > 1:
            start = symmetric_start(len(finite), probability)
            ends = [start, start + covered(len(finite), probability)]
            with np.errstate(all="ignore"):
                row[:] = finite.mean(), finite.std(ddof=1), *np.partition(finite, ends)[ends]
    return figures


def _instability(figures: Array, digits: int) -> Array:
    """For each output, twice the largest standard deviation of the blocks' averages, over δ (7.9.4 f to k)."""
    with np.errstate(all="ignore"):
        scatter = 2 * (figures - figures[0]).std(axis=0, ddof=1).max(axis=1) / math.sqrt(len(figures))
        u = np.sqrt((figures[:, :, 1] ** 2).mean(axis=0) + figures[:, :, 0].var(axis=0))
        tolerances = [numerical_tolerance(each, digits) if math.isfinite(each) else 0.0 for each in u]
        return np.where(scatter == 0, 0.0, scatter / tolerances)


def _adapt(
    trials: _Trials, probability: float, digits: int, pool: tuple[Mapper, int], progress: Callable[[float], None]
) -> tuple[int, list[bool | None]]:
    """Adds blocks until the results are stable to δ/5, as 8.2 asks of a validation, or the trials run out."""
    mapper, batch = pool[0], 4 * pool[1]
    figures = np.empty((trials.blocks, len(trials.values), 4))
    instability, done = np.full(len(trials.values), math.inf), 0.0
    for first in range(0, trials.blocks, batch):
        indices = range(first, min(first + batch, trials.blocks))
        figures[indices] = list(mapper(lambda index: _block_figures(trials.fill(index), probability), indices))
        for count in range(max(first + 1, _FEWEST_BLOCKS), indices.stop + 1):
            instability = _instability(figures[:count], digits)
            if instability.max() <= 1 / 5:
                return count * trials.block, [True] * len(instability)
        done = max(done, indices.stop / trials.blocks, (5 * instability.max()) ** -2)
        progress(done)
    return trials.blocks * trials.block, [bool(each <= 1) for each in instability]


def simulate(
    measurement: Measurement,
    coverage_probability: float = DEFAULT_COVERAGE,
    *,
    trials: int = 1_000_000,
    adaptive: bool = False,
    digits: int = 2,
    seed: int = 1,
    threads: int | None = None,
    progress: Callable[[float], None] = report,
    wants_quantiles: Callable[[Simulation], bool] = lambda simulation: False,
) -> dict[str, Simulation]:
    """Each output by name. If `adaptive` (7.9), `trials` is the most to run and `digits` those of u that must hold.

    Quantiles take a sort of all trials, so `wants_quantiles` is asked of each output.
    """
    check_probability(coverage_probability)
    if measurement.points is not None:
        raise ValueError("Simulate one point at a time: measurement.at(point).")
    check_trials(trials, most_trials(measurement), coverage_probability, adaptive=adaptive)
    block = _adaptive_block(coverage_probability) if adaptive else _BLOCK
    run = _Trials(measurement, seed, trials - trials % block if adaptive else trials, block)
    stable: list[bool | None] = [None] * len(run.values)
    with _threads(threads) as pool:
        if adaptive:
            trials, stable = _adapt(run, coverage_probability, digits, pool, progress)
        else:
            for done, _block in enumerate(pool[0](run.fill, range(run.blocks)), 1):
                progress(done / run.blocks)
        simulations = {
            output.name: _simulation(run, index, trials, coverage_probability, stable[index], pool[0])
            for index, output in enumerate(measurement.model.outputs)
        }
    for values, simulation in zip(run.values[:, :trials], list(simulations.values()), strict=True):
        if wants_quantiles(simulation):
            simulations[simulation.name] = replace(simulation, quantiles=quantiles_of(values[np.isfinite(values)]))
    progress(1.0)
    return simulations


def _simulation(
    run: _Trials, index: int, trials: int, probability: float, stable: bool | None, mapper: Mapper
) -> Simulation:
    name, values = run.sampler.model.outputs[index].name, run.values[index, :trials]
    usable = np.isfinite(values)
    non_finite = trials - int(np.count_nonzero(usable))
    if non_finite:
        values = values[usable]
    if len(values) < 2 or max(values.max(), -values.min()) > 1e150:  # its square would overflow
        raise output_refusal(index, _("The Monte Carlo trials of %(name)s give no finite result.", name=name))
    warnings = []
    if non_finite:
        warnings.append(
            _(
                "%(count)s of %(trials)s Monte Carlo trials give %(name)s no finite value. "
                "Its figures are those of the other trials: check the model's domain.",
                count=non_finite,
                trials=trials,
                name=name,
            )
        )
    if stable is False:
        warnings.append(
            _("The Monte Carlo results of %(name)s are not stable after %(trials)s trials.", name=name, trials=trials)
        )
    if stable is None and trials < 10 * _fewest_trials(probability):
        warnings.append(_("%(trials)s trials are too few for a reliable coverage interval.", trials=trials))
    if run.sampler.without_variance:
        warnings.append(
            _(
                "Student's t has no variance below 3 degrees of freedom (%(names)s), so the Monte Carlo u "
                "does not settle. The coverage intervals do.",
                names=", ".join(run.sampler.without_variance),
            )
        )
    found = summarise(values, probability, mapper)
    half_width = (found.symmetric[1] - found.symmetric[0]) / 2
    return Simulation(
        **vars(found),
        name=name,
        trials=trials,
        non_finite=non_finite,
        stable=stable,
        warnings=tuple(warnings),
        heavy_tails=bool(run.sampler.without_variance) or (probability >= 0.9 and found.u > half_width > 0),
    )
