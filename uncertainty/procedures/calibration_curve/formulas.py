"""The equations of a calibration curve. The fit itself, JCGM 100 eq. H.13 to H.15, is `uncertainty.gum.fits`."""

import math

import numpy as np

from uncertainty.gum.coverage import coverage_factor, effective_dof
from uncertainty.gum.fits import Array, Fit

# The chance that a set of sound readings has one called suspect.
FALSE_ALARM = 0.001


def buoyancy_factor(*, air_density: float, mass_density: float) -> float:
    """A mass applies the force m g (1 − ρa/ρm)."""
    return 1 - air_density / mass_density


def rounding_uncertainty(*, resolution: float) -> float:
    """JCGM 100 F.2.2.1."""
    return resolution / math.sqrt(12)


def degrees_of_freedom(*, u: float, from_residuals: list[float], fit_dof: int) -> float:
    """JCGM 100 eq. G.2b. Scatter and coefficients rest on one estimate of the variance, so they are one term."""
    return effective_dof(u, [(math.hypot(*from_residuals), fit_dof)])


def is_significant(*, coefficient: float, u: float, dof: int) -> bool:
    """Student's t-test against zero, at 95 %."""
    return abs(coefficient) >= coverage_factor(dof, 0.95) * u


def printed_digits(*, term: float, allowed: float) -> int:
    """The digits of a coefficient whose term reaches `term`, so that its rounding moves the curve less than `allowed`.

    Correlated coefficients cancel, so one rounded to its own uncertainty would move the curve by far more than that.
    """
    needed = np.log10(abs(term) / allowed) + 1 if allowed and term else 15
    return int(np.clip(np.ceil(needed), 3, 15))


def expected_from_others(*, fit: Fit, x: Array, y: Array, resolution: float) -> dict[int, tuple[float, float]]:
    """By index, what the other points predict for a reading, and how far from that it may lie.

    This is the externally studentized residual, with Bonferroni's bound for testing every point.
    """
    if fit.dof < 3 or not fit.residual_sd:
        return {}
    t = coverage_factor(fit.dof - 1, 1 - FALSE_ALARM / len(x))
    floor = max(2 * resolution, 1e-6 * float(np.ptp(y)))
    expected = {}
    for index, freedom in enumerate(1 - (fit.u(x) / fit.residual_sd) ** 2):
        if freedom > 1e-6:  # otherwise the others cannot tell
            miss = fit.residuals[index] / freedom
            variance = max(0.0, fit.chi_square - miss * fit.residuals[index]) / (fit.dof - 1)
            expected[index] = (float(y[index] - miss), max(floor, t * math.sqrt(variance / freedom)))
    return expected
