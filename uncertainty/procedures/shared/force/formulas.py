"""The relative errors that ISO 376 and DKD-R 3-9 both take from the deflections.

Section 4 of TÜBİTAK UME's paper on DKD-R 3-9 (2020) works each of them out, in this order. An array holds one value
for each force step, and `positions` holds one such array for each mounting position.
"""

import numpy as np

from uncertainty.gum.fits import Array


def zero_error(*, i_0: float, i_f: float, X_N: float) -> float:
    """f_0: the shift of the zero over one series, relative to the mean deflection at the largest force."""
    return abs(i_f - i_0) / abs(X_N)


def repeatability(*, X_1: Array, X_2: Array) -> Array:
    """b′: the difference of the two series in one position, relative to their mean."""
    return np.abs((X_2 - X_1) / ((X_1 + X_2) / 2))


def mean_deflection(*, positions: Array) -> Array:
    """X_r: the mean over the mounting positions."""
    return positions.mean(axis=0)


def reproducibility(*, positions: Array) -> Array:
    """b: the span over the mounting positions, relative to X_r."""
    return np.ptp(positions, axis=0) / np.abs(mean_deflection(positions=positions))


def interpolation_error(*, residual: Array, X_a: Array) -> Array:
    """f_c: the residual X_r − X_a, relative to the value X_a of the calibration curve."""
    return residual / X_a


def reversibility(*, rising: Array, falling: Array) -> Array:
    """v in one position: the difference of the falling series from the rising one, relative to the rising one."""
    return np.abs((falling - rising) / rising)
