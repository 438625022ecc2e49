"""Degrees of freedom and coverage factors (JCGM 100 annex G)."""

import math
from collections.abc import Iterable

from scipy.special import ndtri, stdtrit

DEFAULT_COVERAGE = 0.9545


def effective_dof(u: float, contributions: Iterable[tuple[float, float]]) -> float:
    """Welch-Satterthwaite, JCGM 100 eq. G.2b, from (contribution, degrees of freedom) pairs."""
    spread = sum((contribution / u) ** 4 / dof for contribution, dof in contributions) if u else 0.0
    return 1 / spread if spread else math.inf


def whole_dof(dof: float) -> float:
    """Rounded down (JCGM 100 G.4.1), but 4 computed as 3.9999999999999996 stays 4."""
    return dof if math.isinf(dof) else float(max(1, math.floor(dof * (1 + 1e-9))))


def coverage_factor(dof: float, probability: float = DEFAULT_COVERAGE) -> float:
    """Student's t, JCGM 100 G.3.2."""
    quantile = (1 + probability) / 2
    return float(ndtri(quantile) if math.isinf(dof) else stdtrit(whole_dof(dof), quantile))


def dof_or_none(dof: float) -> float | None:
    """Results write infinite degrees of freedom as null."""
    return None if math.isinf(dof) else float(dof)
