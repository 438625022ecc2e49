"""From the readings to the results, with refusals and warnings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import msgspec

from uncertainty.gum.budget import Component, combine
from uncertainty.gum.coverage import coverage_factor, dof_or_none
from uncertainty.procedures.balance_cg_18 import formulas, use
from uncertainty.procedures.balance_cg_18.inputs import TABLES
from uncertainty.procedures.balance_cg_18.reference import buoyancy_case, reference_components, reference_mass
from uncertainty.procedures.balance_cg_18.repeatability import read_repeatability, series_at, worst_series_in
from uncertainty.procedures.balance_cg_18.results import (
    CalibratedRange,
    Eccentricity,
    ErrorPoint,
    Position,
    Repeatability,
    Results,
)
from uncertainty.procedures.balance_cg_18.sheet import ambient_limits
from uncertainty.procedures.base.ambient import temperature_change
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.shared.weighing.conditions import acclimatisation_warnings, low_load_warnings
from uncertainty.procedures.shared.weighing.eccentricity import CENTRE, read_eccentricity
from uncertainty.procedures.shared.weighing.ranges import Balance, WeighingRange, read_balance, temperature_coefficient
from uncertainty.procedures.shared.weighing.residuals import misfit_note
from uncertainty.procedures.shared.weighing.slips import slip_warnings
from uncertainty.procedures.shared.weighing.weights import Load, read_load, read_weights
from uncertainty.text import Text, _

ADVISED_LOADS = 5  # section 5.2, counting zero


def _eccentricity(calibration: Calibration, balance: Balance, warnings: list[Text]) -> Eccentricity | None:
    """Section 6.3: each reading less the centre reading that came before it."""
    test = read_eccentricity(calibration, balance, warnings)
    if test is None:
        return None
    centre = next((reading for position, reading in test.readings if position == CENTRE), None)
    if centre is None:
        raise calibration.tables["eccentricity"].refusal(_("The reading at position 1 is missing."), "position")
    positions = []
    for position, reading in test.readings:
        centre = reading if position == CENTRE else centre
        difference = formulas.eccentricity_difference(indication=reading, centre=centre)
        positions.append(Position(position=position, reading=float(reading), difference=float(difference)))
    load, largest = float(test.load), max(abs(one.difference) for one in positions)
    return Eccentricity(load=load, positions=positions, max_difference=largest, relative=largest / load)


def _indication_components(
    *, indication: float, load: Load, balance: Balance, series: Repeatability, off_centre: float
) -> list[Component]:
    """Section 7.1.1. At zero load only one rounding and the repeatability count."""
    at_zero = formulas.rounding_uncertainty(resolution=float(balance.ranges[0].resolution))
    components = [
        Component(quantity=_("Repeatability"), symbol="I", estimate=indication, u=series.s, dof=series.dof),
        Component(quantity=_("Rounding at zero"), symbol="δI_{dig0}", u=at_zero, distribution="rectangular"),
    ]
    if not load.nominal:
        return components
    under_load = formulas.rounding_uncertainty(resolution=float(balance.resolution_at(load.nominal)))
    eccentricity = formulas.eccentricity_uncertainty(indication=indication, relative_difference=off_centre)
    return [
        *components,
        Component(quantity=_("Rounding under load"), symbol="δI_{digL}", u=under_load, distribution="rectangular"),
        Component(quantity=_("Eccentricity"), symbol="δI_{ecc}", u=eccentricity, distribution="rectangular"),
    ]


def _point(
    row: Row, load: Load, parameters: Row, balance: Balance, series: Sequence[Repeatability], off_centre: float
) -> ErrorPoint:
    """The error of one indication, with the uncertainty of sections 7.1.3 and 7.3."""
    indication, mass = row.decimal("reading"), reference_mass(load, parameters)
    components = _indication_components(
        indication=float(indication),
        load=load,
        balance=balance,
        series=series_at(series, balance, load.nominal),
        off_centre=off_centre,
    )
    components += reference_components(load, parameters, balance) if load.nominal else []
    budget = combine([replace(component, unit=balance.unit) for component in components])
    k = coverage_factor(budget.dof)
    return ErrorPoint(
        range=balance.range_at(load.nominal).number,
        load=float(load.nominal),
        weights=load.markings,
        reference_mass=float(mass),
        indication=float(indication),
        error=float(formulas.error_of_indication(indication=indication, reference_mass=mass)),
        u=budget.u,
        dof=dof_or_none(budget.dof),
        k=k,
        U=k * budget.u,
        budget=budget.lines(),
    )


def _calibrated_range(parameters: Row, part: WeighingRange, series: Sequence[Repeatability]) -> CalibratedRange:
    return CalibratedRange(
        number=part.number,
        lower=float(part.lower),
        capacity=float(part.capacity),
        resolution=float(part.resolution),
        temperature_coefficient=temperature_coefficient(parameters, part),
        s=worst_series_in(series, part).s,
    )


def _departure_warnings(
    calibration: Calibration, balance: Balance, loads: Sequence[Load], results: Results
) -> Iterator[Text]:
    parameters = calibration.parameters
    if len({load.nominal for load in loads}) < ADVISED_LOADS:
        yield _("The guide asks for errors of indication at five loads or more, counting zero.")
    yield from low_load_warnings(balance, max(load.nominal for load in loads))
    for part in balance.ranges:
        if not any(one.range == part.number for one in results.repeatability):
            yield _("Range %(number)s has no repeatability series, so that of another is used.", number=part.number)
        if not any(part.holds(load.nominal) for load in loads):
            yield _("Range %(number)s has no test load.", number=part.number)
    yield from acclimatisation_warnings(parameters, balance, [piece for load in loads for piece in load.pieces])
    limit = ambient_limits(calibration).largest_change
    if limit is not None and (temperature_change(calibration) or 0.0) > limit:
        yield _("The recorded temperatures span more than the temperature range that is given for the room.")
    if (temperature_change(calibration) or 0.0) > parameters.number("use_temperature_range", math.inf):
        yield _(
            "The recorded temperatures span more than the temperature range in use, %(given)s K.",
            given=parameters.text("use_temperature_range"),
        )
    yield from filter(None, [misfit_note(results.misfit_loads, balance.unit)])
    if parameters.has("required_accuracy") and not results.in_use:
        yield _("The minimum weight needs the temperature range in use.")
    elif parameters.has("required_accuracy") and results.in_use and results.in_use.minimum_weight is None:
        yield _("The required accuracy cannot be reached with this balance, so it has no minimum weight.")
    yield from slip_warnings(calibration, balance, TABLES)


def evaluate(calibration: Calibration) -> Outcome[Results]:
    parameters, rows, warnings = calibration.parameters, calibration.tables["indications"], list[Text]()
    balance, weights = read_balance(parameters), read_weights(calibration.tables["weights"])
    series = read_repeatability(calibration.tables["repeatability"], balance, warnings)
    eccentricity = _eccentricity(calibration, balance, warnings)
    loads = [read_load(row, weights, balance) for row in rows]
    if len({load.nominal for load in loads}) < 2:
        raise rows.refusal(_("Errors of indication need at least two different loads."), "load")
    off_centre = eccentricity.relative if eccentricity else 0.0
    results = Results(
        buoyancy=buoyancy_case(parameters),
        repeatability=series,
        eccentricity=eccentricity,
        points=[
            _point(row, load, parameters, balance, series, off_centre) for row, load in zip(rows, loads, strict=True)
        ],
        ranges=[_calibrated_range(parameters, part, series) for part in balance.ranges],
        in_use=None,
    )
    results = msgspec.structs.replace(results, in_use=use.in_use(parameters, results))
    return Outcome(results, [*warnings, *_departure_warnings(calibration, balance, loads, results)])
