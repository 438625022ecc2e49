"""From the readings to the results, with refusals and warnings."""

import math
from collections.abc import Iterator, Sequence

import msgspec

from uncertainty.procedures.balance_cg_18 import formulas, use
from uncertainty.procedures.balance_cg_18.hand_ranges import RANGE, Part, read_parts
from uncertainty.procedures.balance_cg_18.inputs import TABLES
from uncertainty.procedures.balance_cg_18.points import Conditions, error_point
from uncertainty.procedures.balance_cg_18.reference import (
    buoyancy_case,
    known_air,
)
from uncertainty.procedures.balance_cg_18.repeatability import read_repeatability, worst_series_in
from uncertainty.procedures.balance_cg_18.results import (
    CalibratedRange,
    Eccentricity,
    ErrorPoint,
    Position,
    Repeatability,
    Results,
)
from uncertainty.procedures.balance_cg_18.sheet import ambient_limits
from uncertainty.procedures.balance_cg_18.substitution import BuiltLoad, built_loads, excess_by_position
from uncertainty.procedures.base.ambient import temperature_change
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.procedures.shared.air import CONVENTIONAL_AIR, air_warnings, measured_air_density
from uncertainty.procedures.shared.weighing.conditions import acclimatisation_warnings, low_load_warnings
from uncertainty.procedures.shared.weighing.eccentricity import CENTRE, read_eccentricity
from uncertainty.procedures.shared.weighing.ranges import Balance, WeighingRange, read_balance, temperature_coefficient
from uncertainty.procedures.shared.weighing.residuals import misfit_note
from uncertainty.procedures.shared.weighing.slips import slip_warnings
from uncertainty.procedures.shared.weighing.weights import read_weights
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


def _calibrated_range(parameters: Row, part: WeighingRange, series: Sequence[Repeatability]) -> CalibratedRange:
    return CalibratedRange(
        number=part.number,
        lower=float(part.lower),
        capacity=float(part.capacity),
        resolution=float(part.resolution),
        temperature_coefficient=temperature_coefficient(parameters, part),
        s=worst_series_in(series, part).s,
    )


def _load_warnings(part: Part, results: Results) -> Iterator[Text]:
    loads = {row.decimal("load") for row in part.indications}
    if len(loads) < ADVISED_LOADS:
        yield _("The guide asks for errors of indication at five loads or more, counting zero.")
    yield from low_load_warnings(part.balance, max(loads))
    for interval in part.balance.ranges:
        number = interval.number
        if not any(one.range == number for one in results.repeatability):
            yield _("Range %(number)s has no repeatability series, so that of another is used.", number=number)
        if not any(map(interval.holds, loads)):
            yield _("Range %(number)s has no test load.", number=number)


def _buoyancy_warnings(calibration: Calibration) -> Iterator[Text]:
    if calibration.parameters.flag("buoyancy_correction"):
        yield from air_warnings(calibration)
    elif (density := measured_air_density(calibration)) and abs(density / CONVENTIONAL_AIR - 1) > formulas.UNKNOWN_AIR:
        yield _(
            "The air density is %(density)s kg/m³, over 10 per cent from the conventional one. The uncertainty does "
            "not cover that: correct for buoyancy.",
            density=f"{density:.3f}",
        )


def _fit_warnings(parameters: Row, results: Results) -> Iterator[Text]:
    for line in results.lines if parameters.text("error_fit") == "correlated" else ():
        if (line.chi_square or 0.0) > (line.chi_square_dof or 0):
            yield _(
                "The straight line fails the χ² test: %(chi_square)s at %(dof)s degrees of freedom. Give the model "
                "an uncertainty that is large enough to pass it.",
                chi_square=f"{line.chi_square:.1f}",
                dof=line.chi_square_dof,
            )


def _departure_warnings(
    calibration: Calibration, balance: Balance, loads: Sequence[BuiltLoad], results: Results
) -> Iterator[Text]:
    parameters = calibration.parameters
    yield from acclimatisation_warnings(parameters, balance, [piece for load in loads for piece in load.top.pieces])
    yield from _buoyancy_warnings(calibration)
    limit = ambient_limits(calibration).largest_change
    if limit is not None and (temperature_change(calibration) or 0.0) > limit:
        yield _("The recorded temperatures span more than the temperature range that is given for the room.")
    if (temperature_change(calibration) or 0.0) > parameters.number("use_temperature_range", math.inf):
        yield _(
            "The recorded temperatures span more than the temperature range in use, %(given)s K.",
            given=parameters.text("use_temperature_range"),
        )
    yield from _fit_warnings(parameters, results)
    yield from filter(None, [misfit_note(results.misfit_loads, balance.unit)])
    if parameters.has("required_accuracy") and not results.in_use:
        yield _("The minimum weight needs the temperature range in use.")
    elif parameters.has("required_accuracy") and not any(line.minimum_weight for line in results.lines):
        yield _("The required accuracy cannot be reached with this balance, so it has no minimum weight.")
    yield from slip_warnings(calibration, balance, TABLES, excess_by_position(calibration.tables["indications"]))


def _read_parts(calibration: Calibration, balance: Balance) -> list[Part]:
    if calibration.parameters.number("test_resolution", 0.0) > float(balance.ranges[0].resolution):
        cause = _("The resolution in the test cannot be coarser than that of the balance.")
        raise calibration.parameters.refusal("test_resolution", cause)
    parts = read_parts(calibration, balance)
    for part in parts:
        has_loads = len({row.decimal("load") for row in part.indications}) >= 2
        if len(parts) > 1 and not (has_loads and part.repeatability):
            cause = _(
                "Range %(number)s needs a repeatability series, and errors of indication at two different loads.",
                number=part.balance.ranges[0].number,
            )
            raise calibration.tables["repeatability" if has_loads else "indications"].refusal(cause, RANGE)
        if not has_loads:
            cause = _("Errors of indication need at least two different loads.")
            raise calibration.tables["indications"].refusal(cause, "load")
    return parts


def evaluate(calibration: Calibration) -> Outcome[Results]:
    parameters, warnings = calibration.parameters, list[Text]()
    balance, weights = read_balance(parameters), read_weights(calibration.tables["weights"])
    parts = _read_parts(calibration, balance)
    series = [read_repeatability(part.repeatability, part.balance, warnings) for part in parts]
    eccentricity, air = _eccentricity(calibration, balance, warnings), known_air(calibration)
    off_centre = eccentricity.relative if eccentricity else 0.0
    loads: list[BuiltLoad] = []
    points: dict[int | None, ErrorPoint] = {}
    for part, own in zip(parts, series, strict=True):
        conditions = Conditions(parameters=parameters, balance=part.balance, series=own, off_centre=off_centre, air=air)
        loads += (built := list(built_loads(part.indications, weights, part.balance)))
        points |= {load.row.position: error_point(load, conditions) for load in built}
    repeatability = [one for own in series for one in own]
    results = Results(
        buoyancy=buoyancy_case(parameters),
        air_density=air.density if air else None,
        u_air_density=air.u if air else None,
        repeatability=repeatability,
        eccentricity=eccentricity,
        points=[points[row.position] for row in calibration.tables["indications"]],
        ranges=[_calibrated_range(parameters, one, repeatability) for part in parts for one in part.balance.ranges],
        in_use=None,
    )
    for first in results.parts:  # the calculator needs it, even where the certificate has no uncertainty in use
        use.time_term(parameters, results.points_of(first))
    results = msgspec.structs.replace(results, in_use=use.in_use(parameters, results))
    warnings += dict.fromkeys(warning for part in parts for warning in _load_warnings(part, results))
    return Outcome(results, [*warnings, *_departure_warnings(calibration, balance, loads, results)])
