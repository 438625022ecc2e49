"""The results of a static calibration."""

import msgspec

from uncertainty.procedures.base.results import Result
from uncertainty.procedures.shared.force.results import TransducerStep, ZeroReadings
from uncertainty.text import Text, _

# What can limit a class, by the name that the results give it.
CRITERION_LABELS = {
    "reproducibility": _("Reproducibility"),
    "repeatability": _("Repeatability"),
    "interpolation_error": _("Interpolation error"),
    "zero_error": _("Zero error"),
    "reversibility": _("Reversibility"),
    "creep": _("Creep"),
    "W_reference": _("Reference force"),
    "resolution": _("Resolution"),
    "lowest_force": _("Force below 2 % of the capacity"),
    "coverage": _("No step at or below half the largest force"),
    "force_count": _("Fewer than eight forces"),
}


class Step(TransducerStep):
    zero_error: float  # f_0, the same at every step
    creep: float | None  # c; in cases A and C without a creep test, v/3
    resolution: float  # r / X_r
    # The worst class from this step up to the largest force; None if one of those steps reaches no class.
    step_class: str | None = msgspec.field(name="class")
    limited_by: list[str]  # the criteria that keep it from the next better class
    range_class: str | None  # the best class whose classified range holds the step
    W_fitted: float  # from the uncertainty line
    W_stated: float  # the larger of W and W_fitted


class ClassifiedRange(Result):
    """The forces over which the instrument meets one class. Both are None if it does not reach the class."""

    name: str = msgspec.field(name="class")
    from_force: float | None
    to_force: float | None
    limited_by: list[str]  # the criteria that the step below the range fails, or those that deny the class

    @property
    def limited_by_labels(self) -> list[Text]:
        return [CRITERION_LABELS[criterion] for criterion in self.limited_by]


class UncertaintyLine(Result):
    """U = intercept + slope · |F| in the unit of force, and never less than `minimum`."""

    intercept: float
    slope: float
    minimum: float


class Results(Result):
    points: list[Step]  # from the smallest force to the largest
    k: float
    zero_error: float  # f_0, as a fraction
    creep: float | None  # c, as a fraction; None without a creep test
    curve: list[float]  # the coefficients of X_a(F), ascending from the constant, which is 0
    inverse_curve: list[float]  # those of F(X)
    ranges: list[ClassifiedRange]  # one for each class, from the best
    uncertainty_line: UncertaintyLine
    temperature_range: float | None  # in K, as given or as recorded
    covering_line: UncertaintyLine | None = None  # as printed; it gives no less than the stated W of any step
    zeros: list[ZeroReadings] = msgspec.field(default_factory=list)
    misfit_forces: list[float] = msgspec.field(default_factory=list)  # where the curve does not stand for the readings

    @property
    def printed_line(self) -> UncertaintyLine:
        """Results of version 1 have the fitted line only."""
        return self.covering_line or self.uncertainty_line
