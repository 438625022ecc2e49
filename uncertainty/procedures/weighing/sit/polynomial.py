"""The polynomial of the corrections, section 10."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyvander

from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.weighing.sit.linearity import Weighing
from uncertainty.procedures.weighing.sit.repeatability import band_matrix


@dataclass(frozen=True, kw_only=True)
class Polynomial:
    fit: Fit
    model_sd: float
    shares: dict[str, Array]  # the part of ψ_α that comes from each term of ψ_c

    def contributions(self, reading: float) -> dict[str, float]:
        """The root of a ψ_α a^T in eq. 39, split by the terms of ψ_c."""
        powers = polyvander(reading, len(self.fit.coefficients) - 1)[0]
        variances = {name: max(0.0, powers @ share @ powers) for name, share in self.shares.items()}
        # Plain powers lose digits at a high degree, so the total is the fit's own.
        total = float(self.fit.u(reading))
        return {name: total * math.sqrt(variance / sum(variances.values())) for name, variance in variances.items()}

    def to_json(self) -> dict[str, Any]:
        return {
            "degree": len(self.fit.coefficients) - 1,
            "coefficients": self.fit.coefficients.tolist(),  # eq. 26
            "covariance": self.fit.covariance.tolist(),  # eq. 28
            "u": self.fit.u_coefficients.tolist(),  # eq. 29
            "chi_square": self.fit.chi_square,  # eq. 27
            "dof": self.fit.dof,  # eq. 31
            "model_sd": self.model_sd,
        }


def _model_sd(readings: Array, corrections: Array, degree: int, covariance: Array) -> float:
    """The s_m that brings χ² down to ν, or zero if it is there already."""
    fit = fit_polynomial(readings, corrections, degree, covariance=covariance)
    if fit.chi_square <= fit.dof:
        return 0.0
    # χ² falls as s_m grows, and is below 1 once s_m is as large as all these residuals together.
    low, high = 0.0, float(np.linalg.norm(fit.residuals))
    while high - low > 1e-11 * high:
        middle = (low + high) / 2
        fit = fit_polynomial(readings, corrections, degree, covariance=covariance + middle**2 * np.eye(len(readings)))
        low, high = (middle, high) if fit.chi_square > fit.dof else (low, middle)
    return high


def fit_corrections(
    weighings: Sequence[Weighing], *, degree: int, u_B: float, u_temperature: float, model_variance: bool
) -> Polynomial:
    readings = np.array([float(weighing.reading) for weighing in weighings])
    corrections = np.array([float(weighing.correction) for weighing in weighings])
    u_masses = np.array([weighing.u_mass for weighing in weighings], dtype=float)
    size = len(weighings)
    drift_corrected = any(weighing.zero_difference is not None for weighing in weighings)
    terms: dict[str, Array] = {
        "weights": np.outer(u_masses, u_masses),  # eq. 32
        "repeatability": u_B**2 * (band_matrix(size) if drift_corrected else np.eye(size)),
        "temperature": np.full((size, size), u_temperature**2),
    }
    model_sd = _model_sd(readings, corrections, degree, np.sum([*terms.values()], axis=0)) if model_variance else 0.0
    terms["model"] = model_sd**2 * np.eye(size)
    covariance = np.sum([*terms.values()], axis=0)
    fit = fit_polynomial(readings, corrections, degree, covariance=covariance)
    estimator = fit.covariance @ np.linalg.solve(covariance, polyvander(readings, degree)).T  # eq. 26 without c
    shares = {name: estimator @ term @ estimator.T for name, term in terms.items()}
    return Polynomial(fit=fit, model_sd=model_sd, shares=shares)
