from fractions import Fraction

import numpy as np
import pytest

from uncertainty.errors import InputError
from uncertainty.gum.fits import fit_polynomial
from uncertainty.procedures.examples import all_examples


def exact_fit(x, y, powers):
    """Coefficients and their variances from the normal equations, in rational arithmetic."""
    x, y, size = [Fraction(v) for v in x], [Fraction(v) for v in y], len(powers)
    rows = [[sum(v ** (p + q) for v in x) for q in powers] + [Fraction(p == q) for q in powers] for p in powers]
    for i in range(size):
        rows[i] = [cell / rows[i][i] for cell in rows[i]]
        for j in set(range(size)) - {i}:
            rows[j] = [a - rows[j][i] * b for a, b in zip(rows[j], rows[i], strict=True)]
    moments = [sum(a**p * b for a, b in zip(x, y, strict=True)) for p in powers]
    found = [sum(a * b for a, b in zip(row[size:], moments, strict=True)) for row in rows]
    misses = [b - sum(c * a**p for c, p in zip(found, powers, strict=True)) for a, b in zip(x, y, strict=True)]
    variance = sum(miss**2 for miss in misses) / (len(x) - size)
    return [float(c) for c in found], [float(variance * rows[i][size + i]) for i in range(size)]


def test_pontius_has_twelve_digits():
    points = all_examples()["curve-nist-pontius"].document["tables"]["points"]
    x, y = ([point[name] for point in points] for name in ("reference", "indication"))
    coefficients, variances = exact_fit(x, y, range(3))
    fit = fit_polynomial(np.array(x, float), np.array(y, float), 2)
    np.testing.assert_allclose(fit.coefficients, coefficients, rtol=1e-12)
    np.testing.assert_allclose(fit.u_coefficients, np.sqrt(variances), rtol=1e-12)


@pytest.mark.parametrize("through_zero", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("start", "span"), [(0, 1e6), (-5, 10), (273, 30), (0, 1e-6)])
def test_agrees_with_rational_arithmetic(degree, through_zero, start, span):
    random = np.random.default_rng(degree)
    x, y = start + span * random.random(15), random.normal(size=15)
    coefficients, variances = exact_fit(x, y, range(through_zero, degree + 1))
    fit = fit_polynomial(x, y, degree, through_zero=through_zero)
    np.testing.assert_allclose(fit.coefficients, [0] * through_zero + coefficients, rtol=1e-10)
    np.testing.assert_allclose(np.diag(fit.covariance), [0] * through_zero + variances, rtol=1e-10)
    assert fit.dof == 15 - degree - 1 + through_zero
    assert min(abs(root - x[0]) for root in fit.solve(fit.value(x[0]))) < 1e-9 * span


def test_predicts_the_correction_of_gum_h3():
    points = all_examples()["curve-gum-h3"].document["tables"]["points"]
    fit = fit_polynomial([float(p["reference"]) for p in points], [float(p["indication"]) for p in points], 1)
    assert (fit.value(10), fit.u(10)) == pytest.approx((-0.1494, 0.0041), abs=5e-5)


def test_a_weight_of_two_counts_a_point_twice():
    weighted = fit_polynomial([0, 1, 2, 3], [0, 1.2, 1.9, 3.3], 1, weights=[1, 2, 1, 1])
    repeated = fit_polynomial([0, 1, 1, 2, 3], [0, 1.2, 1.2, 1.9, 3.3], 1)
    assert weighted.coefficients == pytest.approx(repeated.coefficients)
    assert weighted.chi_square == pytest.approx(repeated.chi_square)


@pytest.mark.parametrize("shared", [0, 0.02])
def test_a_known_covariance_gives_generalised_least_squares(shared):
    x, y, variances = np.arange(5.0), np.array([0.1, 1.0, 2.3, 2.9, 4.2]), np.array([1, 2, 3, 4, 5]) / 100
    matrix, design = np.diag(variances) + shared, np.vander(x, 2, increasing=True)
    covariance = np.linalg.inv(design.T @ np.linalg.inv(matrix) @ design)
    fit = fit_polynomial(x, y, 1, covariance=matrix if shared else variances)
    assert fit.covariance == pytest.approx(covariance)
    assert fit.coefficients == pytest.approx(covariance @ design.T @ np.linalg.solve(matrix, y))


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        ([1, 1, 2, 2], {}, "needs 3 different points"),
        ([0, 0, 2, 2], {"through_zero": True}, "needs 2 different points"),
        ([0, 1e-15, 1, 1], {}, "too close together"),
    ],
)
def test_refuses_points_that_do_not_determine_the_curve(x, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_polynomial(x, [1, 2, 3, 4], 2, **options)
