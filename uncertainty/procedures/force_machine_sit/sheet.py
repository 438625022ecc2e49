"""The sheet of a machine's comparison: proposed values, empty rows and expected readings."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from uncertainty.procedures.base.ambient import AMBIENT, ambient_rows
from uncertainty.procedures.base.bench import Entries, Expectation, Reference, Setup
from uncertainty.procedures.base.calibration import Calibration, Row
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field
from uncertainty.procedures.base.panels import (
    Bench,
    Block,
    KeyParameter,
    Panel,
    Place,
    Stated,
    complete_rows,
    line_of,
    used_columns,
)
from uncertainty.procedures.force_machine_sit.inputs import COMPARISON, HALF_WIDTHS, STAGES, TRANSFER_STANDARD
from uncertainty.procedures.shared.force import panels
from uncertainty.procedures.shared.force import sheet as shared
from uncertainty.procedures.shared.force.series import FULL_SEQUENCE
from uncertainty.text import _

ENTRY = Field(
    "entry",
    _("What is entered"),
    "choice",
    choices={COMPARISON.name: _("the readings of the comparison"), HALF_WIDTHS.name: _("relative half-widths")},
    default=COMPARISON.name,
)
PLAN_OPTIONS = (ENTRY, *shared.PLAN_OPTIONS)
# With fewer than three angular positions, these series are not measured.
LEFT_OUT_SERIES = {1: ("x3", "x5", "x6"), 2: ("x5", "x6")}

from_item = shared.from_item
ambient_limits = shared.ambient_limits


def from_standards(parameters: Cells, references: Sequence[Reference]) -> Entries:
    """A transfer standard's certificate includes the uncertainty of the standard machine, so it is a safe proposal."""
    stated = [row["W"] for row in shared.certified_forces(references, "N")]
    return Entries({"W_standard_machine": max(stated, key=Decimal)} if stated else {})


def _forces_by_standard(setup: Setup) -> dict[str, list[str]]:
    """The forces for each transfer standard: those of its certificate that the machine reaches, or even steps."""
    largest = setup.options.optional("largest_force") or setup.parameters.optional("capacity") or math.inf
    planned: dict[str, list[str]] = {}
    rows = shared.certified_forces(setup.references, setup.parameters.text("force_unit"))
    for row in sorted(rows, key=lambda row: Decimal(row["force"])):
        if float(row["force"]) <= largest and row["force"] not in planned.setdefault(row["standard"], []):
            planned[row["standard"]].append(row["force"])
    if sum(map(len, planned.values())) > 1:
        return planned
    return {next(iter(planned), ""): shared.planned_forces(setup)}


def lay_out(setup: Setup) -> Entries:
    entry, rows = setup.options.text(ENTRY.name), []
    left_out = LEFT_OUT_SERIES.get(setup.parameters.integer("positions"), ())
    for name, forces in _forces_by_standard(setup).items():
        named = {TRANSFER_STANDARD.name: name} if name else {}
        if entry == HALF_WIDTHS.name:
            rows += [named | {"force": force} for force in forces]
            continue
        for stage in STAGES:
            rows += [
                named | {"stage": stage, "force": force} | dict.fromkeys(left_out, NOT_MEASURED) for force in forces
            ]
            rows[-1] |= {"x4": NOT_MEASURED, "x6": NOT_MEASURED}
    return Entries(tables={entry: rows, AMBIENT.name: ambient_rows()})


def expectations(calibration: Calibration) -> Iterator[Expectation]:
    standards: dict[str, list[Row]] = {}
    for row in calibration.tables[COMPARISON.name]:
        standards.setdefault(row.text(TRANSFER_STANDARD.name), []).append(row)
    for rows in standards.values():
        yield from shared.series_expectations(rows, FULL_SEQUENCE, {})


def _runs(calibration: Calibration) -> Iterator[tuple[str, str, list[Row]]]:
    """(transfer standard, stage, rows) of each visit to a machine."""
    rows = calibration.tables[COMPARISON.name]
    for (standard, stage), run in groupby(rows, lambda row: (row.text(TRANSFER_STANDARD.name), row.text("stage"))):
        yield standard, stage, list(run)


def _panels(calibration: Calibration) -> Iterator[Panel]:
    stated = Stated(at_unit=calibration.parameters.text("force_unit"), unit="", relative=True, last=None)
    captioned = all(row.has("stage") for row in calibration.tables[COMPARISON.name])
    in_caption = (TRANSFER_STANDARD.name, "stage") if captioned else ()
    columns = [column for column in used_columns(COMPARISON, calibration) if column.name not in in_caption]
    blocks = []
    for standard, stage, rows in _runs(calibration):
        lines = [
            line_of(
                row,
                columns,
                *panels.deflection_figures(row, FULL_SEQUENCE),
                at=panels.force_of(row) if stage == "machine" else None,
            )
            for row in rows
        ]
        caption = STAGES[stage] if captioned else ""
        blocks.append(
            Block(lines, _("%(name)s: %(text)s", name=standard, text=caption) if standard and caption else caption)
        )
    yield Panel(tables=[COMPARISON], heads=[*columns, *panels.DEFLECTION_HEADS], blocks=blocks, stated=stated)
    columns = used_columns(HALF_WIDTHS, calibration)
    lines = [line_of(row, columns, at=panels.force_of(row)) for row in calibration.tables[HALF_WIDTHS.name]]
    yield Panel(tables=[HALF_WIDTHS], heads=columns, blocks=[Block(lines)], stated=stated)


def _order(calibration: Calibration) -> Iterator[Place]:
    """A transfer standard goes through all its series on one machine before it is moved to the next."""
    for _standard, _stage, steps in _runs(calibration):
        for name in FULL_SEQUENCE:
            yield from panels.series_order(steps, name)


BENCH = Bench(
    panels=_panels,
    order=_order,
    key_parameters=(
        KeyParameter("W_standard_machine", _("Needed, unless each row gives its own.")),
        KeyParameter("positions", _("Three positions are assumed.")),
        KeyParameter("drift_distribution", _("Triangular holds only for a steady drift."), "rectangular"),
    ),
    rows_so_far=lambda calibration: {HALF_WIDTHS.name: complete_rows(HALF_WIDTHS, calibration)},
)
