"""The calibration curve of a transducer, its inverse, and their use on a deflection."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from numpy.polynomial import polynomial

from uncertainty.errors import refusal
from uncertainty.gum.budget import Component, combine
from uncertainty.gum.fits import Array, Fit, fit_polynomial
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.base.statement import Conversion, Results
from uncertainty.procedures.force.components import COVERAGE_FACTOR, bounded, expanded
from uncertainty.procedures.force.series import Deflections
from uncertainty.text import Text, _

# The mean deflection at the end of a range, put through the inverse curve, lands a little beside it.
RANGE_MARGIN = 0.002

USE_FIELDS = (
    Field("indication", _("Indication under load"), unit="{signal_unit}"),
    Field("zero", _("Indication without load"), unit="{signal_unit}", default="0"),
    Field(
        "temperature_difference",
        _("Difference from the temperature of calibration"),
        unit="K",
        difference=True,
        default="0",
    ),
)


@dataclass(frozen=True)
class Curves:
    """Both pass through zero, and each is fitted on its own to the mean deflections."""

    measured: Deflections
    direct: Fit
    inverse: Fit

    @property
    def fitted(self) -> Array:
        return self.measured.mean - self.direct.residuals

    def interpolation_error(self) -> Array:
        """f_c: the mean deflection less the curve, over the curve."""
        return self.direct.residuals / self.fitted

    def results(self) -> Results:
        return {"curve": self.direct.coefficients.tolist(), "inverse_curve": self.inverse.coefficients.tolist()}

    def point(self, index: int) -> dict[str, Any]:
        force, mean = float(self.measured.force[index]), float(self.measured.mean[index])
        return {
            "force": force,
            "deflections": self.measured.at_step(index),
            "mean": mean,
            "sensitivity": mean / force,
            "fitted": float(self.fitted[index]),
            "interpolation_error": float(self.interpolation_error()[index]),
        }


def fit_curves(measured: Deflections, degree: int) -> Curves:
    return Curves(
        measured,
        fit_polynomial(measured.force, measured.mean, degree, through_zero=True),
        fit_polynomial(measured.mean, measured.force, degree, through_zero=True),
    )


def deflection_in_use(results: Results, use: Row) -> float:
    deflection = use.number("indication") - use.number("zero", 0)
    if deflection * results["points"][0]["mean"] <= 0:
        cause = _("The deflection is zero, or in the direction that was not calibrated.")
        raise refusal(cause, table=use.table, column="indication")
    return deflection


def force_at(results: Results, deflection: float) -> float:
    return float(polynomial.polyval(deflection, results["inverse_curve"]))


def within(force: float, lowest: float, highest: float) -> bool:
    return abs(lowest) * (1 - RANGE_MARGIN) <= abs(force) <= abs(highest) * (1 + RANGE_MARGIN)


def force_in_use(
    calibration: Calibration, use: Row, *, force: float, W: float, in_range: bool, note: Text
) -> Conversion:
    """A force with the calibration's uncertainty there, and that of an uncorrected difference in temperature."""
    parameters, difference = calibration.parameters, use.number("temperature_difference", 0)
    if difference and not parameters.has("temperature_coefficient"):
        raise use.refusal("temperature_difference", _("The calibration states no temperature coefficient."))
    relative: Sequence[Component] = (
        expanded(_("Calibration"), "K_{cal}", W),
        bounded(_("Temperature"), "K_{T}", parameters.number("temperature_coefficient", 0) * difference),
    )
    budget = combine([replace(component, sensitivity=force) for component in relative])
    return Conversion(
        value=force,
        U=COVERAGE_FACTOR * budget.u,
        k=COVERAGE_FACTOR,
        unit=parameters.text("force_unit"),
        in_range=in_range,
        note=note,
        budget=budget.lines(),
    )
