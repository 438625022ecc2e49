"""Polynomials by least squares, with the covariance of their coefficients (JCGM 100 H.3)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike, NDArray

from uncertainty.errors import refusal
from uncertainty.text import _

Array = NDArray[np.float64]
# Beyond this, fewer than four digits of a coefficient are left.
_WORST_CONDITION = 1e12


@dataclass(frozen=True)
class _Basis:
    """Powers of (x - centre) / scale, which stay well conditioned where powers of x do not.

    Through zero, each is multiplied by x / reach.
    """

    degree: int
    centre: float
    scale: float
    reach: float | None

    def at(self, x: ArrayLike) -> Array:
        values = np.asarray(x, dtype=float)[..., None]
        scaled = (values - self.centre) / self.scale
        if self.reach is None:
            return scaled ** np.arange(self.degree + 1)
        return values / self.reach * scaled ** np.arange(self.degree)

    def in_powers_of_x(self) -> Array:
        """Column j holds the ascending coefficients of basis function j."""
        lowest = 0 if self.reach is None else 1
        matrix = np.zeros((self.degree + 1, self.degree + 1 - lowest))
        for power in range(matrix.shape[1]):
            expanded = polynomial.polypow([-self.centre / self.scale, 1 / self.scale], power)
            matrix[lowest : lowest + len(expanded), power] = expanded / (self.reach or 1)
        return matrix


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted polynomial. `value`, `slope` and `u` take a number or an array."""

    coefficients: Array  # ascending from the constant, which is 0 for a fit through zero
    covariance: Array
    correlation: Array
    residuals: Array  # observed less fitted
    residual_sd: float  # of the unweighted residuals; 0 without degrees of freedom
    chi_square: float  # the weighted sum of squared residuals
    dof: int
    _basis: _Basis
    _solution: Array
    _root: Array  # times its transpose, the covariance of `_solution`

    @property
    def u_coefficients(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    def value(self, x: ArrayLike) -> Any:
        return self._basis.at(x) @ self._solution

    def slope(self, x: ArrayLike) -> Any:
        return polynomial.polyval(np.asarray(x, dtype=float), polynomial.polyder(self.coefficients))

    def u(self, x: ArrayLike) -> Any:
        """Standard uncertainty of the curve at x, without the scatter of a new reading: JCGM 100 eq. H.15."""
        return np.linalg.norm(self._basis.at(x) @ self._root, axis=-1)

    def solve(self, y: float) -> list[float]:
        """Every real x at which the curve has the value y, ascending."""
        basis = self._basis
        series: NDArray[Any] = self._solution
        if basis.reach is not None:
            series = polynomial.polymul([basis.centre / basis.reach, basis.scale / basis.reach], series)
        # A highest coefficient that is only rounding noise would spoil the other roots.
        series = polynomial.polytrim(series, 1e-14 * np.abs(series).max())
        shifted = polynomial.polysub(series, [y])
        roots = np.array([root.real for root in polynomial.polyroots(shifted) if not root.imag])
        for _step in range(2):  # Newton's method restores the digits that the eigenvalues lose
            slopes = polynomial.polyval(roots, polynomial.polyder(shifted))
            roots = roots - polynomial.polyval(roots, shifted) / np.where(slopes == 0, np.inf, slopes)
        return sorted(float(basis.centre + basis.scale * root) for root in roots)


def fit_polynomial(
    x: ArrayLike,
    y: ArrayLike,
    degree: int,
    *,
    through_zero: bool = False,
    weights: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
) -> Fit:
    """The least-squares polynomial through the points (x, y).

    The scatter of the residuals gives the uncertainty of the coefficients (JCGM 100 eq. H.13), and `weights`, which
    are proportional to 1/u², only weigh the points against each other. With `covariance`, the known covariance
    matrix of y or its diagonal, the uncertainty comes from that alone and `chi_square` tests it.
    """
    if weights is not None and covariance is not None:
        raise ValueError("Give weights or a covariance, not both.")
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    needed = degree if through_zero else degree + 1
    if len(np.unique(xs[xs != 0] if through_zero else xs)) < needed:
        cause = _("A polynomial of degree %(degree)s needs %(count)s different points.", degree=degree, count=needed)
        raise refusal(cause)
    low, high = float(xs.min()), float(xs.max())
    basis = _Basis(degree, (low + high) / 2, (high - low) / 2 or 1.0, max(-low, high) if through_zero else None)

    design = basis.at(xs)
    system = _whitened(np.column_stack([design, ys]), weights, covariance)
    weighted, observed = system[:, :-1], system[:, -1]
    orthogonal, triangle = np.linalg.qr(weighted)
    if np.linalg.cond(triangle) > _WORST_CONDITION:
        raise refusal(_("The points lie too close together for a polynomial of degree %(degree)s.", degree=degree))
    root = np.linalg.inv(triangle)
    solution = root @ (orthogonal.T @ observed)
    solution += root @ (orthogonal.T @ (observed - weighted @ solution))  # one refinement gains a digit

    residuals = ys - design @ solution
    chi_square = float(np.sum((observed - weighted @ solution) ** 2))
    dof = len(xs) - needed
    factor = 1.0 if covariance is not None else math.sqrt(chi_square / dof) if dof else 0.0
    to_powers = basis.in_powers_of_x()
    spread = to_powers @ root
    return Fit(
        coefficients=to_powers @ solution,
        covariance=factor**2 * spread @ spread.T,
        correlation=_correlation(spread),
        residuals=residuals,
        residual_sd=math.sqrt(float(residuals @ residuals) / dof) if dof else 0.0,
        chi_square=chi_square,
        dof=dof,
        _basis=basis,
        _solution=solution,
        _root=factor * root,
    )


def _whitened(system: Array, weights: ArrayLike | None, covariance: ArrayLike | None) -> Array:
    """The equations, transformed so that their errors are independent and alike."""
    if weights is not None:
        return system * np.sqrt(np.asarray(weights, dtype=float))[:, None]
    if covariance is None:
        return system
    matrix = np.asarray(covariance, dtype=float)
    if matrix.ndim == 1:
        return system / np.sqrt(matrix)[:, None]
    return np.asarray(np.linalg.solve(np.linalg.cholesky(matrix), system), dtype=float)


def _correlation(spread: Array) -> Array:
    """It depends on the design alone, so a perfect fit has one too."""
    lengths = np.linalg.norm(spread, axis=1, keepdims=True)
    directions = spread / np.where(lengths == 0, 1, lengths)
    correlation = np.clip(directions @ directions.T, -1, 1)
    np.fill_diagonal(correlation, 1)
    return correlation
