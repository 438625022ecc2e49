"""The equations of SIT/Tec-003/03, in its order.

The guide combines uncertainties (eq. 11 and 17) and their degrees of freedom (eq. 12 and 23) as the GUM does. Their
terms are here, and `uncertainty.gum.budget.combine` adds them up.
"""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander

from uncertainty.gum.coverage import coverage_factor
from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.shared.weighing import oiml

WEIGHTS_SHARE = Decimal("0.29")  # section 5: the weights' U should be below this share of the resolution
RELIABLE_COUNT = 10  # section 8.4: k = 2 needs this many repetitions, and this many loads


def recommended_class(*, capacity: Decimal, resolution: Decimal) -> str | None:
    """Table 0, for masses in g: the coarsest class whose U, a third of its permissible error, meets section 5."""
    if capacity > 50_000:
        return None
    nominal = min(mass for mass in oiml.MAXIMUM_PERMISSIBLE_ERRORS if mass >= max(capacity, Decimal(1)))
    errors = oiml.MAXIMUM_PERMISSIBLE_ERRORS[nominal]
    return next((name for name in reversed(errors) if errors[name] / 3 < WEIGHTS_SHARE * resolution), "E1")


def drift_corrected_reading(*, reading: Decimal, zero_before: Decimal, zero_after: Decimal) -> Decimal:
    """L_c, eq. 1 and 8."""
    return reading - (zero_before + zero_after) / 2


def mean_and_deviation(*, readings: Sequence[Decimal]) -> tuple[float, float]:
    """L_cm and s_L, eq. 2 and 3."""
    return float(statistics.mean(readings)), float(statistics.stdev(readings))


def repeatability_uncertainty(*, s: float, resolution: float) -> float:
    """u_B, eq. 4 and 4bis. The rounding term keeps it above zero when all readings agree."""
    return math.hypot(s, resolution / math.sqrt(12))


def band_matrix(*, size: int) -> Array:
    """ψ, eq. 6. Neighbouring corrected readings are correlated, because they share a zero reading."""
    return 1.5 * np.eye(size) + 0.25 * (np.eye(size, k=1) + np.eye(size, k=-1))


def correlated_mean_and_deviation(*, readings: Sequence[Decimal]) -> tuple[float, float]:
    """L_cm and s_L, eq. 2bis and 3bis."""
    offsets = np.array([float(reading - readings[0]) for reading in readings])
    weight = np.linalg.inv(band_matrix(size=len(readings)))
    mean = weight.sum(axis=0) @ offsets / weight.sum()
    variance = (offsets - mean) @ weight @ (offsets - mean) / (len(readings) - 1)
    return float(readings[0]) + float(mean), math.sqrt(variance)


def correction(*, mass: Decimal, reading: Decimal) -> Decimal:
    """ΔM_1 or ΔM_2, table 3."""
    return mass - reading


def mean_correction(*, corrections: Sequence[Decimal]) -> Decimal:
    """ΔM, eq. 9."""
    return sum(corrections, Decimal(0)) / len(corrections)


def interpolated_correction(*, reading: float, loads: Sequence[float], corrections: Sequence[float]) -> float:
    """ΔM for eq. 10, on the straight line between the two neighbouring loads."""
    return float(np.interp(reading, loads, corrections))


def calibration_temperature_uncertainty(*, coefficient: float, change: float, largest_load: float) -> float:
    """The last term of eq. 11."""
    return coefficient * change * largest_load / math.sqrt(3)


def needs_student_t(*, loads: int, repetitions: int) -> bool:
    """Section 8.4: whether eq. 13 applies instead of eq. 14."""
    return min(loads, repetitions) < RELIABLE_COUNT


def expansion_factor(*, dof: float, student_t: bool) -> float:
    """K of eq. 13, or the 2 of eq. 14."""
    return coverage_factor(dof) if student_t else 2.0


def omitted_correction_uncertainty(*, correction: float) -> float:
    """The first term of eq. 19bis."""
    return abs(correction) / math.sqrt(3)


def use_temperature_uncertainty(*, coefficient: float, mass: float, difference: float) -> float:
    """u(δm_t), eq. 20."""
    return coefficient * abs(mass) * difference / math.sqrt(3)


def eccentricity_uncertainty(*, max_difference: float) -> float:
    """u_E, eq. 21."""
    return max_difference / math.sqrt(3)


def magnetic_uncertainty(*, mass: float) -> float:
    """u(δm_m), eq. 22."""
    return 1e-5 * abs(mass)


def highest_degree(*, loads: int) -> int:
    """Section 10: the highest degree of polynomial for this many loads."""
    return loads // 2 - 1


def covariance_terms(
    *, u_masses: Array, u_B: float, u_temperature: float, model_sd: float, drift_corrected: bool
) -> dict[str, Array]:
    """Section 10: the terms of ψ_c, by their source. They are ψ_M (eq. 32), the two of ψ_Lc, and ψ_m."""
    size = len(u_masses)
    return {
        "weights": np.outer(u_masses, u_masses),
        "repeatability": u_B**2 * (band_matrix(size=size) if drift_corrected else np.eye(size)),
        "temperature": np.full((size, size), u_temperature**2),
        "model": model_sd**2 * np.eye(size),
    }


def fit_corrections(*, readings: Array, corrections: Array, degree: int, covariance: Array) -> Fit:
    """α, χ², ψ_α, u(α) and ν: eq. 26 to 29, and 31. `covariance` is ψ_c."""
    return fit_polynomial(readings, corrections, degree, covariance=covariance)


def model_deviation(*, readings: Array, corrections: Array, degree: int, covariance: Array) -> float:
    """The s_m that brings χ² of eq. 27 down to ν, or zero if it is there already. `covariance` is ψ_c without ψ_m."""

    def fit_with(s_m: float) -> Fit:
        widened = covariance + s_m**2 * np.eye(len(readings))
        return fit_corrections(readings=readings, corrections=corrections, degree=degree, covariance=widened)

    fit = fit_with(0.0)
    if fit.chi_square <= fit.dof:
        return 0.0
    from scipy.optimize import brentq  # here, since loading it would slow the start of every command

    # χ² falls as s_m grows, and is below 1 once s_m is as large as all these residuals together.
    largest = float(np.linalg.norm(fit.residuals))
    return float(brentq(lambda s_m: fit_with(s_m).chi_square - fit.dof, 0.0, largest, xtol=1e-13 * largest))


def coefficient_covariance_terms(*, fit: Fit, readings: Array, terms: Mapping[str, Array]) -> dict[str, Array]:
    """ψ_α of eq. 28, split into the parts that come from each term of ψ_c."""
    design = polyvander(readings, len(fit.coefficients) - 1)  # A, eq. 25
    estimator = fit.covariance @ np.linalg.solve(np.sum([*terms.values()], axis=0), design).T  # eq. 26 without c
    return {name: estimator @ term @ estimator.T for name, term in terms.items()}


def load_uncertainty(*, u_pieces: Iterable[float]) -> float:
    """u(M), eq. 33, which is also the first term of eq. 11. The pieces are taken as fully correlated."""
    return sum(u_pieces)


def polynomial_correction(*, reading: float, coefficients: Sequence[float]) -> float:
    """c, eq. 37."""
    return float(polyval(reading, coefficients))


def polynomial_slope(*, reading: float, coefficients: Sequence[float]) -> float:
    """a′α in eq. 39."""
    return float(polyval(reading, polyder(coefficients)))


def polynomial_variance(*, reading: float, covariance: Array | Sequence[Sequence[float]]) -> float:
    """a ψ_α aᵀ in eq. 39. Rounding errors cannot take it below zero."""
    powers = polyvander(reading, len(covariance) - 1)[0]
    return max(0.0, powers @ np.asarray(covariance) @ powers)


def corrected_reading_uncertainty(*, polynomial_terms: Iterable[float], slope: float, u_B: float) -> float:
    """Eq. 43, where the squares of `polynomial_terms` add up to a ψ_α aᵀ."""
    return math.hypot(*polynomial_terms, (1 + slope) * u_B)
