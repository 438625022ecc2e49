"""The calibration of a balance by EURAMET cg-18 v4.0: errors of indication, uncertainty in use and minimum weight."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.base.ambient import AmbientLimits, temperature_change
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome, Procedure
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.weighing.cg18 import declaration, plan, presentation, use
from uncertainty.procedures.weighing.cg18.reference import buoyancy_case, reference_components, reference_mass
from uncertainty.procedures.weighing.cg18.repeatability import Scatter, read_repeatability, scatter_at, scatter_in
from uncertainty.procedures.weighing.conditions import acclimatisation_warnings, coverage_warnings
from uncertainty.procedures.weighing.eccentricity import CENTRE, read_eccentricity
from uncertainty.procedures.weighing.ranges import Balance, from_item, read_balance, temperature_coefficient
from uncertainty.procedures.weighing.slips import expected_readings, slip_warnings
from uncertainty.procedures.weighing.weights import Load, from_standards, read_load, read_weights
from uncertainty.text import Text, _

ADVISED_LOADS = 5  # section 5.2, counting zero


def _eccentricity(calibration: Calibration, balance: Balance, warnings: list[Text]) -> dict[str, Any] | None:
    """Section 6.3: each reading less the centre reading that came before it."""
    test = read_eccentricity(calibration, balance, warnings)
    if test is None:
        return None
    centre = next((reading for position, reading in test.readings if position == CENTRE), None)
    if centre is None:
        raise calibration.tables["eccentricity"].refusal(_("The reading at position 1 is missing."), "position")
    differences = []
    for position, reading in test.readings:
        centre = reading if position == CENTRE else centre
        differences.append({"position": position, "reading": float(reading), "difference": float(reading - centre)})
    largest = max(abs(row["difference"]) for row in differences)
    return {
        "load": float(test.load),
        "positions": differences,
        "max_difference": largest,
        "relative": largest / float(test.load),
    }


def _indication_components(
    *, indication: Decimal, load: Load, balance: Balance, scatter: Scatter, off_centre: float
) -> list[Component]:
    """Section 7.1.1. At zero load only one rounding and the repeatability count."""
    components = [
        Component(
            quantity=_("Repeatability"), symbol="I", estimate=float(indication), u=scatter["s"], dof=scatter["dof"]
        ),
        Component(
            quantity=_("Rounding at zero"),
            symbol="δI_{dig0}",
            u=float(balance.ranges[0].resolution) / math.sqrt(12),
            distribution="rectangular",
        ),
    ]
    if not load.nominal:
        return components
    return [
        *components,
        Component(
            quantity=_("Rounding under load"),
            symbol="δI_{digL}",
            u=float(balance.resolution_at(load.nominal)) / math.sqrt(12),
            distribution="rectangular",
        ),
        Component(
            quantity=_("Eccentricity"),
            symbol="δI_{ecc}",
            u=abs(float(indication)) * off_centre / (2 * math.sqrt(3)),
            distribution="rectangular",
        ),
    ]


def _point(
    row: Row, load: Load, parameters: Row, balance: Balance, series: Sequence[Scatter], off_centre: float
) -> dict[str, Any]:
    """E = I − m_ref, with the uncertainty of sections 7.1.3 and 7.3."""
    indication, mass = row.decimal("reading"), reference_mass(load, parameters)
    scatter = scatter_at(series, balance, load.nominal)
    components = _indication_components(
        indication=indication, load=load, balance=balance, scatter=scatter, off_centre=off_centre
    )
    components += reference_components(load, parameters, balance) if load.nominal else []
    budget = combine([replace(component, unit=balance.unit) for component in components])
    k = coverage_factor(budget.dof)
    return {
        "range": balance.range_at(load.nominal).number,
        "load": float(load.nominal),
        "weights": load.markings,
        "reference_mass": float(mass),
        "indication": float(indication),
        "error": float(indication - mass),
        "u": budget.u,
        "dof": dof_or_none(budget.dof),
        "k": k,
        "U": k * budget.u,
        "budget": budget.lines(),
    }


def ambient_limits(calibration: Calibration) -> AmbientLimits:
    """The guide sets none, but the room cannot have changed by more than the range that is claimed for it."""
    known = buoyancy_case(calibration.parameters) == "room-known"
    return AmbientLimits(largest_change=calibration.parameters.number("room_temperature_range") if known else None)


def _departures(calibration: Calibration, balance: Balance, loads: Sequence[Load], results: Results) -> Iterator[Text]:
    parameters = calibration.parameters
    if len({load.nominal for load in loads}) < ADVISED_LOADS:
        yield _("The guide asks for errors of indication at five loads or more, counting zero.")
    yield from coverage_warnings(balance, max(load.nominal for load in loads))
    for part in balance.ranges:
        if not any(one["range"] == part.number for one in results["repeatability"]):
            yield _("Range %(number)s has no repeatability series, so that of another is used.", number=part.number)
        if not any(part.holds(load.nominal) for load in loads):
            yield _("Range %(number)s has no test load.", number=part.number)
    yield from acclimatisation_warnings(parameters, balance, [piece for load in loads for piece in load.pieces])
    limit = ambient_limits(calibration).largest_change
    if limit is not None and (temperature_change(calibration) or 0.0) > limit:
        yield _("The recorded temperatures span more than the temperature range that is given for the room.")
    if parameters.has("required_accuracy") and not results["in_use"]:
        yield _("The minimum weight needs the temperature range in use.")
    elif parameters.has("required_accuracy") and results["in_use"]["minimum_weight"] is None:
        yield _("The required accuracy cannot be reached with this balance, so it has no minimum weight.")
    yield from slip_warnings(calibration, balance, "indications")


def evaluate(calibration: Calibration) -> Outcome:
    parameters, rows, warnings = calibration.parameters, calibration.tables["indications"], list[Text]()
    balance, weights = read_balance(parameters), read_weights(calibration.tables["weights"])
    series = read_repeatability(calibration.tables["repeatability"], balance, warnings)
    eccentricity = _eccentricity(calibration, balance, warnings)
    loads = [read_load(row, weights, balance) for row in rows]
    if len({load.nominal for load in loads}) < 2:
        raise rows.refusal(_("Errors of indication need at least two different loads."), "load")
    off_centre = eccentricity["relative"] if eccentricity else 0.0
    results: Results = {
        "buoyancy": buoyancy_case(parameters),
        "repeatability": series,
        "eccentricity": eccentricity,
        "points": [
            _point(row, load, parameters, balance, series, off_centre) for row, load in zip(rows, loads, strict=True)
        ],
        "ranges": [
            {
                **part.to_json(),
                "s": scatter_in(series, part)["s"],
                "temperature_coefficient": temperature_coefficient(parameters, part),
            }
            for part in balance.ranges
        ],
    }
    results["in_use"] = use.in_use(parameters, results)
    return Outcome(results, [*warnings, *_departures(calibration, balance, loads, results)])


PROCEDURE = Procedure(
    slug="balance-cg-18",
    version=1,
    title=_("Balance: errors of indication"),
    source="EURAMET cg-18 v4.0",
    parameters=declaration.PARAMETERS,
    tables=declaration.TABLES,
    evaluate=evaluate,
    statements=presentation.statements,
    plots=presentation.plots,
    calculator=use.CALCULATOR,
    from_item=from_item,
    from_standards=from_standards,
    plan_options=plan.PLAN_OPTIONS,
    lay_out=plan.lay_out,
    expectations=partial(expected_readings, loads_table="indications"),
    ambient_limits=ambient_limits,
)
