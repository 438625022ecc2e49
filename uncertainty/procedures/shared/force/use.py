"""What the calculators of the transducers' certificates have in common."""

from collections.abc import Sequence
from dataclasses import replace

from numpy.polynomial import polynomial

from uncertainty.errors import refusal
from uncertainty.gum.budget import combine
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.base.statement import Conversion
from uncertainty.procedures.shared.force.budget import COVERAGE_FACTOR, from_expanded, from_half_width
from uncertainty.procedures.shared.force.results import TransducerStep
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


def deflection_in_use(steps: Sequence[TransducerStep], use: Row) -> float:
    deflection = use.number("indication") - use.number("zero", 0)
    if deflection * steps[0].mean <= 0:
        cause = _("The deflection is zero, or in the direction that was not calibrated.")
        raise refusal(cause, table=use.table, column="indication")
    return deflection


def force_from_curve(inverse_curve: Sequence[float], deflection: float) -> float:
    return float(polynomial.polyval(deflection, inverse_curve))


def is_in_range(force: float, lowest: float, highest: float) -> bool:
    return abs(lowest) * (1 - RANGE_MARGIN) <= abs(force) <= abs(highest) * (1 + RANGE_MARGIN)


def force_in_use(
    calibration: Calibration, use: Row, *, force: float, W: float, in_range: bool, note: Text
) -> Conversion:
    """A force with the calibration's uncertainty there, and that of an uncorrected difference in temperature."""
    parameters, difference = calibration.parameters, use.number("temperature_difference", 0)
    if difference and not parameters.has("temperature_coefficient"):
        raise use.refusal("temperature_difference", _("The calibration states no temperature coefficient."))
    relative = (
        from_expanded(_("Calibration"), "K_{cal}", W),
        from_half_width(_("Temperature"), "K_{T}", parameters.number("temperature_coefficient", 0) * difference),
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
