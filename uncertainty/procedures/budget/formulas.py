"""What a budget adds to the engine, which holds the equations of JCGM 100 and JCGM 101 (`uncertainty.gum`)."""

import math
import statistics
from collections.abc import Sequence

import numpy as np

from uncertainty.gum.fits import Array

# A reading of the standard scatters about the end of its range, by up to this fraction of that range.
RANGE_MARGIN = 0.01


def rounding_half_width(*, resolution: float) -> float:
    """JCGM 100 F.2.2.1."""
    return resolution / 2


def governing_value(*, value: float, certified: Array, u: Array) -> int:
    """Which certified value gives its uncertainty to `value`: its own, or the more uncertain of its neighbours."""
    distance = np.where(np.isclose(certified, value, rtol=1e-12, atol=0), 0.0, certified - value)
    below, above = distance[distance <= 0].max(initial=-math.inf), distance[distance >= 0].min(initial=math.inf)
    return int(np.argmax(np.where((distance == below) | (distance == above), u, -1)))


def outside_certified_range(*, value: float, certified: Array) -> bool:
    beyond = max(certified.min() - value, value - certified.max())
    return bool(beyond > RANGE_MARGIN * (np.ptp(certified) or abs(certified[0])))


def simulated_spread(*, u: float, low: float, high: float) -> float:
    """What simulated figures are rounded to: u, unless heavy tails have made it wider than half the interval."""
    return min(u, (high - low) / 2)


def single_values(*, mean: float, sensitivity: float, readings: Sequence[float]) -> list[float]:
    """What the output would be with each reading in place of their mean, to first order (JCGM 100 5.1.3)."""
    centre = statistics.fmean(readings)
    return [mean + sensitivity * (reading - centre) for reading in readings]
