"""Creep, resolution and the uncertainty of ISO 376 annex C. All errors and uncertainties here are relative.

The errors b, b′, f_c, f_0 and v are in shared/force/formulas.py, and the class limits in classes.py. The standard's
text was not available, so the components are cited by their symbols w_1 to w_8.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

import numpy as np

from uncertainty.gum.budget import Component
from uncertainty.gum.fits import Array, fit_polynomial
from uncertainty.gum.rounding import shortest, significant
from uncertainty.procedures.force_iso_376.results import UncertaintyLine
from uncertainty.procedures.shared.force.budget import from_expanded, from_half_width, from_standard
from uncertainty.text import _

INTERPOLATION_SYMBOL = "w_{8}"
LINE_DIGITS = 3  # of the coefficients of the printed equation for U


def creep(*, i_30: float, i_300: float, X_N: float) -> float:
    """c: the change of the indication from 30 s to 300 s, over the mean deflection at the largest force."""
    return abs(i_300 - i_30) / abs(X_N)


def creep_from_reversibility(*, v: Array) -> Array:
    """What stands in for c where no creep test was made."""
    return v / 3


def relative_resolution(*, r: float, X_r: Array) -> Array:
    return r / np.abs(X_r)


def relative_standard_deviation(*, positions: Array, X_r: Array) -> Array:
    """s(X_1, X_3, X_5) / X_r."""
    return positions.std(axis=0, ddof=1) / np.abs(X_r)


def reference_force_component(*, W_reference: float) -> Component:
    """w_1 = W_ref / 2."""
    return from_expanded(_("Reference force"), "w_{1}", W_reference)


def reproducibility_component(*, s: float) -> Component:
    """w_2 = s / √3: the standard deviation of the mean of the three positions."""
    return from_standard(_("Reproducibility"), "w_{2}", s / math.sqrt(3))


def repeatability_component(*, b_prime: float) -> Component:
    """w_3 = b′ / √3."""
    return from_half_width(_("Repeatability"), "w_{3}", b_prime)


def resolution_component(*, resolution: float) -> Component:
    """w_4 = (r / X_r) / √6. It is triangular because the indicator is read twice, with and without load."""
    return from_half_width(_("Resolution"), "w_{4}", resolution, "triangular")


def creep_component(*, c: float) -> Component:
    """w_5 = c / √3, in cases A and C."""
    return from_half_width(_("Creep"), "w_{5}", c)


def reversibility_component(*, v: float) -> Component:
    """w_5 = v / √3, in cases B and D, so that W holds for falling forces too."""
    return from_half_width(_("Reversibility"), "w_{5}", v)


def zero_component(*, f_0: float) -> Component:
    """w_6 = f_0."""
    return from_standard(_("Zero error"), "w_{6}", f_0)


def temperature_component(*, sensitivity_change: float) -> Component:
    """w_7 = K · ΔT / (2√3), where `sensitivity_change` is K · ΔT."""
    return from_half_width(_("Temperature"), "w_{7}", sensitivity_change / 2)


def interpolation_component(*, f_c: float) -> Component:
    """w_8 = |f_c|, in cases C and D."""
    return from_standard(_("Interpolation"), INTERPOLATION_SYMBOL, f_c)


def uncertainty_line(*, forces: Array, W: Array) -> UncertaintyLine:
    """Annex C: a straight line fitted to the steps' uncertainties in the unit of force, and the smallest of them."""
    U = W * np.abs(forces)
    intercept, slope = fit_polynomial(np.abs(forces), U, 1).coefficients
    return UncertaintyLine(intercept=float(intercept), slope=float(slope), minimum=float(U.min()))


def covering_line(*, forces: Sequence[float], W: Sequence[float]) -> UncertaintyLine:
    """A line fitted to the stated uncertainties, and moved up until no step lies above it. This rule is our own.

    It holds for the printed digits: its coefficients are rounded already, and each W counts as rounded up.
    """
    slope = significant(uncertainty_line(forces=np.array(forces), W=np.array(W)).slope, LINE_DIGITS)
    rounded_up = (Context(prec=2, rounding=ROUND_CEILING).plus(shortest(each)) for each in W)
    needed = max((each - slope) * shortest(abs(force)) for force, each in zip(forces, rounded_up, strict=True))
    intercept = Context(prec=LINE_DIGITS, rounding=ROUND_CEILING).plus(needed)
    return UncertaintyLine(intercept=float(intercept), slope=float(slope), minimum=0.0)


def fitted_W(*, line: UncertaintyLine, force: float) -> float:
    """Annex C: W from that line, which is never taken below the smallest uncertainty of a step."""
    return max(line.intercept + line.slope * abs(force), line.minimum) / abs(force)
