"""The calibration curve of a transducer, and its inverse."""

from dataclasses import dataclass

from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.shared.force import formulas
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


def fit_curves(measured: Deflections, degree: int) -> Curves:
    return Curves(
        measured,
        fit_polynomial(measured.force, measured.mean, degree, through_zero=True),
        fit_polynomial(measured.mean, measured.force, degree, through_zero=True),
    )
