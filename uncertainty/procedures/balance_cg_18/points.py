"""The errors of indication with their budgets, sections 7.1 and 7.3."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.balance_cg_18 import formulas
from uncertainty.procedures.balance_cg_18.reference import (
    Air,
    buoyancy_correction,
    reference_components,
    reference_mass,
)
from uncertainty.procedures.balance_cg_18.repeatability import series_at
from uncertainty.procedures.balance_cg_18.results import ErrorPoint, Repeatability
from uncertainty.procedures.balance_cg_18.substitution import BuiltLoad, Material
from uncertainty.procedures.base.calibration import Row
from uncertainty.procedures.shared.weighing.ranges import Balance
from uncertainty.text import _


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What the errors of one balance, or of one range that is chosen by hand, have in common."""

    parameters: Row
    balance: Balance
    series: Sequence[Repeatability]
    off_centre: float  # the largest difference of the eccentricity test, divided by its load
    air: Air | None


def _indication_components(row: Row, conditions: Conditions) -> list[Component]:
    """Section 7.1.1. At zero load there is one rounding only, and no eccentricity."""
    parameters, balance = conditions.parameters, conditions.balance
    indication, load = row.number("reading"), row.decimal("load")
    series = series_at(conditions.series, balance, load)
    at_zero, under_load = (
        formulas.rounding_uncertainty(resolution=parameters.number("test_resolution", float(step)))
        for step in (balance.ranges[0].resolution, balance.resolution_at(load))
    )
    scatter = formulas.repeatability_uncertainty(s=series.s, readings=parameters.integer("readings_per_point"))
    components = [
        Component(quantity=_("Repeatability"), symbol="I", estimate=indication, u=scatter, dof=series.dof),
        Component(quantity=_("Rounding at zero"), symbol="δI_{dig0}", u=at_zero, distribution="rectangular"),
    ]
    if load:
        eccentricity = formulas.eccentricity_uncertainty(
            indication=indication, relative_difference=conditions.off_centre
        )
        components += [
            Component(quantity=_("Rounding under load"), symbol="δI_{digL}", u=under_load, distribution="rectangular"),
            Component(quantity=_("Eccentricity"), symbol="δI_{ecc}", u=eccentricity, distribution="rectangular"),
        ]
    if parameters.has("zero_return") and indication:
        creep = abs(indication) * formulas.relative_to_capacity(
            change=parameters.number("zero_return"), capacity=parameters.number("capacity")
        )
        components.append(Component(quantity=_("Creep"), symbol="δI_{time}", u=creep, distribution="rectangular"))
    return components


def _substitution_components(material: Material, conditions: Conditions) -> list[Component]:
    if not material.rows:
        return []
    u = formulas.substitution_uncertainty(
        u_indications=[combine(_indication_components(row, conditions)).u for row in material.rows]
    )
    excess = float(material.excess)
    return [Component(quantity=_("Substitution"), symbol="δm_{sub}", estimate=excess, u=u, sensitivity=-1)]


def error_point(load: BuiltLoad, conditions: Conditions) -> ErrorPoint:
    parameters, balance, air = conditions.parameters, conditions.balance, conditions.air
    indication, mass = load.row.decimal("reading"), reference_mass(load, parameters, air)
    groups = (
        _indication_components(load.row, conditions),
        reference_components(load.whole, parameters, balance, air),
        _substitution_components(load.material, conditions),
    )
    u_indication, u_reference, u_substitution = (combine(group).u for group in groups)
    budget = combine([replace(component, unit=balance.unit) for group in groups for component in group])
    k = coverage_factor(budget.dof)
    return ErrorPoint(
        range=balance.range_at(load.top.nominal).number,
        load=float(load.top.nominal),
        weights=load.top.markings,
        material=float(load.material.nominal),
        reference_mass=float(mass),
        buoyancy_correction=buoyancy_correction(load.whole, parameters, air),
        indication=float(indication),
        error=float(formulas.error_of_indication(indication=indication, reference_mass=mass)),
        u_indication=u_indication,
        u_reference=u_reference,
        u_substitution=u_substitution,
        u=budget.u,
        dof=dof_or_none(budget.dof),
        k=k,
        U=k * budget.u,
        budget=budget.lines(),
    )
