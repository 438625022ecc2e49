"""The reference values, given directly or as the weight of masses, and their uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from uncertainty.gum.budget import DIVISORS, Component
from uncertainty.gum.fits import Array
from uncertainty.procedures.base.calibration import Row, Rows
from uncertainty.procedures.calibration_curve.formulas import buoyancy_factor
from uncertainty.text import Text, _, excerpt
from uncertainty.units import comparable, convert

# Buoyancy takes 1.5e-4 off the weight of steel: a third of this half-width.
_BUOYANCY_MATTERS_BELOW = 4.5e-4


def uses_masses(parameters: Row) -> bool:
    return parameters.text("reference_kind") == "mass"


def weight_per_mass(parameters: Row) -> float:
    """The force that one unit of mass applies, in the reference unit."""
    unit = parameters.text("reference_unit")
    if not comparable(unit, "N"):
        cause = _("Masses apply a force, but “%(unit)s” is not a unit of force.", unit=excerpt(unit))
        raise parameters.refusal("reference_unit", cause)
    kilograms = convert(Decimal(1), parameters.text("mass_unit"), "kg")
    buoyancy = buoyancy_factor(
        air_density=parameters.number("air_density", 0.0), mass_density=parameters.number("mass_density")
    )
    return float(convert(kilograms * parameters.decimal("gravity"), "N", unit)) * buoyancy


def reference_values(parameters: Row, points: Rows) -> Array:
    if uses_masses(parameters):
        return points.numbers("mass") * weight_per_mass(parameters)
    return points.numbers("reference")


@dataclass(frozen=True, kw_only=True)
class Standards:
    """Errors that all points share, so that no number of readings averages them out."""

    unit: str
    half_width: float
    relative_half_width: float
    gravity: float = 0.0
    u_gravity: float = 0.0

    @classmethod
    def of(cls, parameters: Row) -> Self:
        unit, relative = parameters.text("reference_unit"), parameters.number("reference_relative_half_width")
        if not uses_masses(parameters):
            return cls(unit=unit, half_width=parameters.number("reference_half_width"), relative_half_width=relative)
        return cls(
            unit=unit,
            half_width=parameters.number("mass_half_width") * weight_per_mass(parameters),
            relative_half_width=relative,
            gravity=parameters.number("gravity"),
            u_gravity=parameters.number("u_gravity"),
        )

    def components(self, x: float, sensitivity: float) -> Iterator[Component]:
        yield Component(
            quantity=_("References, proportional term"),
            symbol="δ_{rel}",
            distribution="rectangular",
            u=self.relative_half_width / DIVISORS["rectangular"],
            sensitivity=sensitivity * x,
        )
        yield Component(
            quantity=_("References, additive term"),
            symbol="δ_{0}",
            unit=self.unit,
            distribution="rectangular",
            u=self.half_width / DIVISORS["rectangular"],
            sensitivity=sensitivity,
        )
        if self.u_gravity:
            yield Component(
                quantity=_("Local gravity"),
                symbol="g",
                estimate=self.gravity,
                unit="m/s²",
                u=self.u_gravity,
                sensitivity=sensitivity * x / self.gravity,
            )


def reference_warnings(parameters: Row, standards: Standards) -> Iterator[Text]:
    masses = uses_masses(parameters)
    if not (standards.half_width or standards.relative_half_width):
        yield _("No uncertainty is given for the references, so they are taken as exact.")
    if parameters.number("reference_half_width" if masses else "mass_half_width"):
        yield _("An additive half-width is given for the other kind of reference, and is not used.")
    if masses and not parameters.has("air_density") and standards.relative_half_width < _BUOYANCY_MATTERS_BELOW:
        yield _("Air buoyancy is not corrected, but matters at this uncertainty. Give the air density.")
