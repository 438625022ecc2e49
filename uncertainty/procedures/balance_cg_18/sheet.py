"""The sheet: what it takes from the register, its rows for the three tests of section 5, and the checks on typing."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from uncertainty.procedures.balance_cg_18.reference import buoyancy_case
from uncertainty.procedures.base.ambient import AMBIENT, AmbientLimits, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Setup
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.procedures.shared.weighing.eccentricity import plan_eccentricity
from uncertainty.procedures.shared.weighing.loads import (
    EMPTY,
    FURTHER_LOADS,
    Stack,
    available_pieces,
    further_loads,
    load_near,
    merged,
    single_piece,
    spaced_loads,
)
from uncertainty.procedures.shared.weighing.ranges import WeighingRange, balance_parameters, mass_text, read_balance
from uncertainty.procedures.shared.weighing.slips import expected_readings
from uncertainty.procedures.shared.weighing.weights import weights_table
from uncertainty.text import _

from_item = balance_parameters
from_standards = weights_table

PLAN_OPTIONS = (
    Field(
        "loads",
        _("Number of loads"),
        "integer",
        help=_("Zero counts as one. Each further range gets as many again."),
        at_least=3,
        at_most=41,
        default="5",
    ),
    Field(
        "repetitions",
        _("Repetitions of each load"),
        "integer",
        help=_("At least five, or three with loads from 100 kg."),
        at_least=3,
        at_most=50,
        default="5",
    ),
    FURTHER_LOADS,
)


def _repeatability_load(pieces: Sequence[Stack], part: WeighingRange) -> Decimal:
    """One piece from about the middle of the range upwards, where the set has one."""
    span = part.capacity - part.lower
    piece = single_piece(pieces, part.lower + span * Decimal("0.4"), part.capacity)
    return piece or load_near(pieces, part.lower + span / 2, lower=part.lower, limit=part.capacity)


def lay_out(setup: Setup) -> Entries:
    balance, pieces = read_balance(setup.parameters), available_pieces(setup)
    stacks = [EMPTY, *further_loads(setup, balance, pieces)]
    repeatability: list[Cells] = []
    for part in balance.ranges:
        stacks += spaced_loads(pieces, lower=part.lower, upper=part.capacity, steps=setup.options.integer("loads") - 1)
        row = {"series": str(part.number), "load": mass_text(_repeatability_load(pieces, part))}
        repeatability += [dict(row) for _count in range(setup.options.integer("repetitions"))]
    eccentricity = plan_eccentricity(setup.parameters, balance, pieces, return_to_first=False)
    indications = [stack.cells() for stack in merged(stacks)]
    tables = {AMBIENT.name: ambient_rows(), "repeatability": repeatability, "indications": indications}
    return Entries(eccentricity.parameters, {**tables, **eccentricity.tables})


def expectations(calibration: Calibration) -> Iterator[Expectation]:
    return expected_readings(calibration, loads_table="indications")


def ambient_limits(calibration: Calibration) -> AmbientLimits:
    """The guide sets none, but the room cannot have changed by more than the range that is claimed for it."""
    known = buoyancy_case(calibration.parameters) == "room-known"
    return AmbientLimits(largest_change=calibration.parameters.number("room_temperature_range") if known else None)
