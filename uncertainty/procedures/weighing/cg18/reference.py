"""The reference mass of a load and its uncertainty, section 7.1.2."""

import math
from decimal import Decimal

from uncertainty.gum.budget import Component
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.weighing import oiml
from uncertainty.procedures.weighing.ranges import Balance
from uncertainty.procedures.weighing.weights import Load
from uncertainty.text import _
from uncertainty.units import convert

DENSITY_RATIO = 1.2 / 8000  # of air to a weight, as in the definition of conventional mass
UNKNOWN_AIR = 0.1  # the relative change of air density to allow for when nothing is known


def air_buoyancy(*, temperature_range: float) -> float:
    """The relative standard uncertainty from changes of air density, in a room with this span of temperature."""
    return DENSITY_RATIO * math.sqrt(1.07e-4 + 1.33e-6 * temperature_range**2)


def buoyancy_case(parameters: Row) -> str:
    if parameters.flag("adjusted"):
        return "adjusted"
    return "room-known" if parameters.has("room_temperature_range") else "room-unknown"


def _relative_buoyancy(parameters: Row) -> float:
    case = buoyancy_case(parameters)
    if case == "room-known":
        return air_buoyancy(temperature_range=parameters.number("room_temperature_range"))
    return 0.0 if case == "adjusted" else UNKNOWN_AIR * DENSITY_RATIO / math.sqrt(3)


def _permissible_error(piece: Row, balance: Balance) -> float:
    if piece.has("mpe"):
        return piece.number("mpe")
    grams = oiml.maximum_permissible_error(balance.grams(piece.decimal("nominal")), piece.text("accuracy_class"))
    if grams is None:
        cause = _("Give this weight's maximum permissible error, or an OIML class that has its nominal value.")
        raise piece.refusal("mpe", cause)
    return float(convert(grams, "g", balance.unit))


def _certified(piece: Row, parameters: Row) -> bool:
    return parameters.text("weight_values") == "certificate" and piece.has("conventional_mass")


def reference_mass(load: Load, parameters: Row) -> Decimal:
    masses = (
        piece.decimal("conventional_mass" if _certified(piece, parameters) else "nominal") for piece in load.pieces
    )
    return sum(masses, Decimal(0))


def reference_components(load: Load, parameters: Row, balance: Balance) -> list[Component]:
    """The pieces of one load count as fully correlated, so their uncertainties add."""
    u_mass = drift = errors = 0.0
    for piece in load.pieces:
        error = _permissible_error(piece, balance)
        errors += error
        u_mass += piece.number("U") / piece.number("k") if _certified(piece, parameters) else error / math.sqrt(3)
        drift += parameters.number("drift_factor") * piece.number("U") if piece.has("U") else error
    certified = any(_certified(piece, parameters) for piece in load.pieces)
    buoyancy = errors / (4 * math.sqrt(3)) + float(load.nominal) * _relative_buoyancy(parameters)
    return [
        Component(
            quantity=_("Reference weights"),
            symbol="m_{c}",
            estimate=float(reference_mass(load, parameters)),
            u=u_mass,
            distribution="normal" if certified else "rectangular",
            sensitivity=-1,
            dof=load.dof if certified else math.inf,
        ),
        Component(
            quantity=_("Drift of the weights"),
            symbol="δm_{D}",
            u=drift / math.sqrt(3),
            distribution="rectangular",
            sensitivity=-1,
        ),
        Component(quantity=_("Air buoyancy"), symbol="δm_{B}", u=buoyancy, distribution="rectangular", sensitivity=-1),
    ]
