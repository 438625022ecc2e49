"""The calibration curve of a transducer, and its inverse."""

import math
from dataclasses import dataclass

from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.shared.force import formulas
from uncertainty.procedures.shared.force.budget import COVERAGE_FACTOR
from uncertainty.procedures.shared.force.results import TransducerStep
from uncertainty.procedures.shared.force.series import Deflections


@dataclass(frozen=True)
class Curves:
    """Both pass through zero, and each is fitted on its own to the mean deflections."""

    measured: Deflections
    direct: Fit  # deflection from force
    inverse: Fit  # force from deflection

    @property
    def fitted(self) -> Array:
        return self.measured.mean - self.direct.residuals

    def interpolation_error(self) -> Array:
        return formulas.interpolation_error(residual=self.direct.residuals, X_a=self.fitted)


def is_missed(step: TransducerStep, *, deviation: float, own_line: str) -> bool:
    """Whether a fit's relative deviation from the mean exceeds the step's W without the budget's line for that fit.

    With that line, a poor fit would excuse itself.
    """
    others = (line["u"] for line in step.budget if line["symbol"] != own_line)
    return abs(deviation) > COVERAGE_FACTOR * math.hypot(*others)


def fit_curves(measured: Deflections, degree: int) -> Curves:
    return Curves(
        measured,
        fit_polynomial(measured.force, measured.mean, degree, through_zero=True),
        fit_polynomial(measured.mean, measured.force, degree, through_zero=True),
    )
