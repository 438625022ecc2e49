"""From Monte Carlo trials to an estimate, its uncertainty, coverage intervals and a histogram (JCGM 101 7.6, 7.7)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

BINS = 60
# Quantiles are kept at these normal scores, so that the tails, where limits lie, are as well known as the middle.
QUANTILE_SCORES = np.linspace(-4, 4, 161)
_SLICE = 125_000
_PILOT = 20_000


@dataclass(frozen=True)
class Histogram:
    """Equal bins from `low` to `high`. The few trials beyond them are counted in `outside`."""

    low: float
    high: float
    counts: list[int]
    outside: int


@dataclass(frozen=True)
class Distribution:
    mean: float
    u: float
    symmetric: tuple[float, float]
    shortest: tuple[float, float]
    histogram: Histogram


def quantiles_of(trials: Array) -> tuple[float, ...]:
    """At `QUANTILE_SCORES`: the distribution function of JCGM 101 7.5, in little space."""
    ranks = np.rint(ndtr(QUANTILE_SCORES) * (len(trials) - 1)).astype(np.intp)
    return tuple(np.sort(trials)[ranks].tolist())


def covered(trials: int, probability: float) -> int:
    """q of JCGM 101 7.7.1."""
    return min(int(probability * trials + 0.5), trials - 1)


def symmetric_start(trials: int, probability: float) -> int:
    """r of JCGM 101 7.7.2, counted from zero."""
    return (trials - covered(trials, probability) + 1) // 2 - 1


def summarise(trials: Array, probability: float, mapper: Mapper = map) -> Distribution:
    """Of finite trials in random order. `mapper` may work in parallel: the result is the same."""
    count = len(trials)
    tail = count - covered(count, probability)
    # Both intervals end among the `tail` lowest and highest trials, so only those are sorted. A pilot sample says
    # where they lie, with a margin of six standard deviations.
    pilot = np.sort(trials[:_PILOT])
    expected = tail / count * len(pilot)
    rank = min(len(pilot) - 1, int(expected + 6 * math.sqrt(expected) + 6))
    lower, upper, centre = pilot[rank], pilot[-1 - rank], pilot[len(pilot) // 2]
    edge = int(min(expected / 4, len(pilot) / 2000))
    low, high = float(pilot[edge]), float(pilot[-1 - edge])
    width = (high - low) / BINS or 1.0

    def scan(start: int) -> tuple[float, float, Array, Array, NDArray[np.intp]]:
        part = trials[start : start + _SLICE]
        work = part - centre
        total, squares = work.sum(), np.einsum("i,i", work, work)
        work += centre - low + width  # bin 0 and the last take what lies outside
        work /= width
        counts = np.bincount(work.clip(0, BINS + 1, out=work).astype(np.intp), minlength=BINS + 2)
        return total, squares, part.compress(part <= lower), part.compress(part >= upper), counts

    totals, squares, lows, highs, counts = zip(*mapper(scan, range(0, count, _SLICE)), strict=True)
    shift = math.fsum(totals) / count
    u = math.sqrt(max(0.0, math.fsum(squares) - count * shift**2) / (count - 1))  # eq. 17
    lowest, highest = mapper(lambda parts: np.sort(np.concatenate(parts)), (lows, highs))
    if min(len(lowest), len(highest)) < tail:
        lowest = highest = np.sort(trials)
    starts, ends = lowest[:tail], highest[-tail:]
    middle, narrowest = symmetric_start(count, probability), np.argmin(ends - starts)
    bins = np.sum(counts, axis=0)
    return Distribution(
        mean=float(centre + shift),
        u=u,
        symmetric=(float(starts[middle]), float(ends[middle])),
        shortest=(float(starts[narrowest]), float(ends[narrowest])),
        histogram=Histogram(low, high, bins[1:-1].tolist(), int(bins[0] + bins[-1])),
    )
