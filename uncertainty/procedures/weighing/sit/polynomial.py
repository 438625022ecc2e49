"""The polynomial of the corrections, section 10."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander
from numpy.typing import NDArray

from uncertainty.procedures.weighing.sit.linearity import Weighing
from uncertainty.procedures.weighing.sit.repeatability import band_matrix

Matrix = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class Polynomial:
    estimator: Matrix  # the coefficients are this times the corrections, eq. 26
    coefficients: Matrix
    sources: dict[str, Matrix]  # the terms of ψ_c
    chi_square: float
    dof: int
    model_sd: float

    def correction(self, reading: float) -> float:
        """Eq. 37."""
        return float(polyval(reading, self.coefficients))

    def slope(self, reading: float) -> float:
        """a'α of eq. 39."""
        return float(polyval(reading, polyder(self.coefficients)))

    def contributions(self, reading: float) -> dict[str, float]:
        """The root of a ψ_α a^T in eq. 39, split by the terms of ψ_c."""
        gain = polyvander(reading, len(self.coefficients) - 1)[0] @ self.estimator
        return {name: math.sqrt(max(0.0, gain @ source @ gain)) for name, source in self.sources.items()}

    def to_json(self) -> dict[str, Any]:
        covariance = self.estimator @ sum(self.sources.values()) @ self.estimator.T  # equal to eq. 28
        return {
            "degree": len(self.coefficients) - 1,
            "coefficients": self.coefficients.tolist(),
            "u": np.sqrt(np.diag(covariance)).tolist(),  # eq. 29
            "covariance": ((covariance + covariance.T) / 2).tolist(),
            "dof": self.dof,
            "chi_square": self.chi_square,
            "model_sd": self.model_sd,
        }


def _fit(readings: Matrix, corrections: Matrix, degree: int, sources: dict[str, Matrix], model_sd: float) -> Polynomial:
    """Eq. 25 to 27, on scaled readings and without normal equations, which would lose half the digits."""
    sources = {**sources, "model": model_sd**2 * np.eye(len(readings))}
    whitening = np.linalg.inv(np.linalg.cholesky(np.sum(list(sources.values()), axis=0)))
    scale = np.abs(readings).max()
    q, r = np.linalg.qr(whitening @ polyvander(readings / scale, degree))
    estimator = np.linalg.solve(r, q.T @ whitening) / scale ** np.arange(degree + 1)[:, None]
    coefficients = estimator @ corrections
    residuals = whitening @ (corrections - polyval(readings, coefficients))
    return Polynomial(
        estimator=estimator,
        coefficients=coefficients,
        sources=sources,
        chi_square=float(residuals @ residuals),
        dof=len(readings) - degree - 1,  # eq. 31
        model_sd=model_sd,
    )


def fit_polynomial(
    weighings: Sequence[Weighing], *, degree: int, u_B: float, u_temperature: float, model_variance: bool
) -> Polynomial:
    readings = np.array([float(weighing.reading) for weighing in weighings])
    corrections = np.array([float(weighing.correction) for weighing in weighings])
    u_masses = np.array([weighing.u_mass for weighing in weighings], dtype=float)
    size = len(weighings)
    drift_corrected = any(weighing.zero_difference is not None for weighing in weighings)
    sources: dict[str, Matrix] = {
        "weights": np.outer(u_masses, u_masses),  # eq. 32
        "repeatability": u_B**2 * (band_matrix(size) if drift_corrected else np.eye(size)),
        "temperature": np.full((size, size), u_temperature**2),
    }
    polynomial = _fit(readings, corrections, degree, sources, 0.0)
    if not model_variance or polynomial.chi_square <= polynomial.dof:
        return polynomial
    # χ² falls as s_m grows, and is at most ν once s_m alone explains these residuals.
    low, high = 0.0, float(np.linalg.norm(corrections - polyval(readings, polynomial.coefficients)))
    for _step in range(50):
        polynomial = _fit(readings, corrections, degree, sources, (low + high) / 2)
        low, high = (
            (polynomial.model_sd, high) if polynomial.chi_square > polynomial.dof else (low, polynomial.model_sd)
        )
    return polynomial
