"""The reference mass of a load and its uncertainty, section 7.1.2."""

import math
from decimal import Decimal

from uncertainty.gum.budget import Component
from uncertainty.procedures.balance_cg_18 import formulas
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing import oiml
from uncertainty.procedures.shared.weighing.ranges import Balance
from uncertainty.procedures.shared.weighing.weights import Load
from uncertainty.text import _
from uncertainty.units import convert


def buoyancy_case(parameters: Row) -> str:
    if parameters.flag("adjusted"):
        return "adjusted"
    return "room-known" if parameters.has("room_temperature_range") else "room-unknown"


def _relative_air(parameters: Row) -> float:
    case = buoyancy_case(parameters)
    if case == "room-known":
        return formulas.relative_buoyancy(temperature_range=parameters.number("room_temperature_range"))
    return 0.0 if case == "adjusted" else formulas.relative_buoyancy_of_unknown_air()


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
    u_mass = drift = total_mpe = 0.0
    for piece in load.pieces:
        mpe = _permissible_error(piece, balance)
        total_mpe += mpe
        if _certified(piece, parameters):
            u_mass += formulas.certified_mass_uncertainty(U=piece.number("U"), k=piece.number("k"))
        else:
            u_mass += formulas.nominal_mass_uncertainty(mpe=mpe)
        drift += parameters.number("drift_factor") * piece.number("U") if piece.has("U") else mpe
    certified = any(_certified(piece, parameters) for piece in load.pieces)
    relative_air = _relative_air(parameters)
    buoyancy = formulas.buoyancy_uncertainty(mpe=total_mpe, load=float(load.nominal), relative_air=relative_air)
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
            u=formulas.drift_uncertainty(largest_drift=drift),
            distribution="rectangular",
            sensitivity=-1,
        ),
        Component(quantity=_("Air buoyancy"), symbol="δm_{B}", u=buoyancy, distribution="rectangular", sensitivity=-1),
    ]
