"""The sheet: what it takes from the register, its rows for the three tests of section 5, and the checks on typing."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from uncertainty.procedures.balance_cg_18.inputs import TABLES
from uncertainty.procedures.balance_cg_18.reference import buoyancy_case, reference_mass
from uncertainty.procedures.base.ambient import AMBIENT, AmbientLimits, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Setup
from uncertainty.procedures.base.calibration import Calibration, Row, find_table
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.procedures.base.panels import (
    Bench,
    Block,
    KeyParameter,
    Line,
    Panel,
    Stated,
    complete_rows,
    line_of,
)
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
from uncertainty.procedures.shared.weighing.panels import (
    MEASURED_ONCE,
    ErrorScale,
    eccentricity_panel,
    error_alone,
    known_mass,
    pieces_for_load,
    unmade_loads,
)
from uncertainty.procedures.shared.weighing.ranges import WeighingRange, balance_parameters, mass_text, read_balance
from uncertainty.procedures.shared.weighing.slips import expected_readings
from uncertainty.procedures.shared.weighing.weights import LOAD, READING, weights_table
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


_REPEATABILITY, _INDICATIONS = (find_table(TABLES, name) for name in ("repeatability", "indications"))


def _repeatability_panel(calibration: Calibration, scale: ErrorScale) -> Panel:
    series: dict[str, list[Line]] = {}
    for row in calibration.tables[_REPEATABILITY.name]:
        figure = scale.deviation(row, row.decimal("load")) if row.has("load") else None
        series.setdefault(row.text("series"), []).append(line_of(row, (LOAD, READING), figure))
    blocks = [Block(lines) for lines in series.values()]
    return Panel(
        tables=[_REPEATABILITY], heads=[LOAD, READING, scale.deviation_head], blocks=blocks, characters=scale.characters
    )


def _errors_panel(calibration: Calibration, scale: ErrorScale) -> Panel:
    lines = []
    for row in calibration.tables[_INDICATIONS.name]:
        mass = known_mass(calibration, row, lambda load: reference_mass(load, calibration.parameters))
        at = row.decimal("load") if row.has("load") else None
        lines.append(line_of(row, _INDICATIONS.columns, scale.error(row, mass), at=at))
    heads = [*_INDICATIONS.columns, scale.error_head]
    return Panel(
        tables=[_INDICATIONS],
        heads=heads,
        blocks=[Block(lines)],
        characters=scale.characters,
        stated=Stated(
            at_unit=calibration.parameters.text("unit"),
            unit=scale.unit,
            error_alone=partial(error_alone, calibration.parameters),
        ),
    )


def _panels(calibration: Calibration) -> list[Panel]:
    scale = ErrorScale.of(calibration.parameters)
    return [
        _repeatability_panel(calibration, scale),
        eccentricity_panel(calibration),
        _errors_panel(calibration, scale),
    ]


def _rows_so_far(calibration: Calibration) -> dict[str, list[Row]]:
    rows = complete_rows(_INDICATIONS, calibration)
    return {_INDICATIONS.name: rows} if len({row.optional("load") for row in rows}) >= 2 else {}


BENCH = Bench(
    panels=_panels,
    key_parameters=(
        KeyParameter("adjusted", _("Not adjusted, so air buoyancy counts in full."), "true"),
        KeyParameter("room_temperature_range", _("Without it the worst change of the air is assumed."), "5"),
        KeyParameter("drift_factor", _("The weights are taken to have drifted by their U at most.")),
        KeyParameter("use_temperature_range", _("Without it there is no uncertainty in use and no minimum weight.")),
    ),
    rows_so_far=_rows_so_far,
    follow_up=lambda calibration, changed: pieces_for_load(calibration, changed, _INDICATIONS.name),
    remarks=lambda calibration: unmade_loads(calibration, _INDICATIONS.name),
    measured_once=MEASURED_ONCE,
    after_adjustment={"adjusted": "true"},
)
