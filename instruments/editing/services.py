"""Every change names the revision that it was based on, and is refused if that is stale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.utils.translation import gettext

from instruments.models import CalibrationSession
from instruments.readings.locking import locked_draft
from instruments.readings.rows import (
    Recorded,
    SheetRow,
    current_parameters,
    current_rows,
    has_readings,
    is_correction,
    new_rows,
    removal,
    sheet_rows,
)
from instruments.readings.services import CORRECTED, LAID_OUT, RECORDED, ROWS_REMOVED, write_rows
from laboratory.errors import Stale
from laboratory.models import User
from laboratory.rights import Right, require
from uncertainty.errors import PARAMETERS, InputError, refusal
from uncertainty.procedures.base.calibration import clean_rows, find_table
from uncertainty.procedures.base.declaration import Table, with_defaults
from uncertainty.reasons import clean_reason
from uncertainty.text import _
from uncertainty.with_unit import split_unit


@dataclass(frozen=True, kw_only=True)
class CellEdit:
    table: str
    row: int
    column: str
    value: Any  # None or "" clears the cell
    based_on: int  # the row's revision when the value was typed


class StaleRow(Stale):
    """`current` is the row as it stands, to be shown in place of the refused change."""

    def __init__(self, current: SheetRow, column: str | None = None) -> None:
        super().__init__(gettext("Someone changed this after you loaded it, so your change was not saved."))
        self.current, self.column = current, column


def _revisions(session: CalibrationSession, table: str, row: int) -> dict[int, SheetRow]:
    found = sheet_rows(session.readings.filter(table=table, row=row)) if 0 < row < 2**31 else []
    if not found:
        raise refusal(_("There is no such row."), table=table, row=row)
    return {revision.revision: revision for revision in found}


def _current_revision(revisions: Mapping[int, SheetRow], based_on: int | None = None) -> SheetRow:
    current = revisions[max(revisions)]
    if current.removed or based_on not in (None, current.revision):
        raise StaleRow(current)
    return current


def _units_for(session: CalibrationSession, cells: Sequence[tuple[str, str, Any]]) -> Mapping[str, str]:
    """The parameters as they will be, if any of these (table, column, value) has a unit to convert."""
    if not any(split_unit(value)[1] for _table, _column, value in cells):
        return {}
    changed = {column: str(value or "").strip() for table, column, value in cells if table == PARAMETERS}
    given = {name: cell for name, cell in (current_parameters(session) | changed).items() if cell}
    return with_defaults(session.method.parameters, given)


def _clean_cell(table: Table, row: int, column: str, written: Any, parameters: Mapping[str, str]) -> str:
    declared = table.column(column)
    try:
        return declared.clean_with_unit(written, parameters)
    except InputError as error:
        position = None if table.name == PARAMETERS else row
        raise refusal(error.problems[0].cause, table=table.name, row=position, column=column) from None


def _write_changes(
    actor: User,
    session: CalibrationSession,
    changes: Sequence[tuple[SheetRow, dict[str, str]]],
    reason: object,
    typed_at: str = "",
) -> Recorded:
    rows, corrects = [], False
    for current, cells in changes:
        table = session.method.table(current.table)
        changed = {name: cell for name, cell in cells.items() if cell != current.values.get(name, "")}
        rows += [current.revised(table, changed, typed_at)] if changed else []
        corrects |= any(is_correction(table, current.values, name) for name in changed)
    why = clean_reason(reason, needed_for=_("Say why this reading is corrected.") if corrects else None)
    return write_rows(actor, session, rows, CORRECTED if corrects else RECORDED, reason=why)


@transaction.atomic
def edit_cells(
    actor: User, session: CalibrationSession, edits: Sequence[CellEdit], reason: object = "", *, typed_at: str = ""
) -> Recorded:
    """All or nothing. An edit is stale only if its own cell has changed, and sending it twice does no harm.

    `typed_at` is for edits that waited in a browser. It is stored as a rig's time is, and trusted no further.
    """
    require(actor, Right.RECORD)
    session = locked_draft(session)
    histories: dict[tuple[str, int], dict[int, SheetRow]] = {}
    changes: dict[tuple[str, int], tuple[SheetRow, dict[str, str]]] = {}
    parameters = _units_for(session, [(edit.table, edit.column, edit.value) for edit in edits])
    for edit in edits:
        table, key = session.method.table(edit.table), (edit.table, edit.row)
        if key not in histories:
            histories[key] = _revisions(session, *key)
        current, seen = _current_revision(histories[key]), histories[key].get(edit.based_on)
        cell, stored = (
            _clean_cell(table, edit.row, edit.column, edit.value, parameters),
            current.values.get(edit.column, ""),
        )
        if stored != cell and (seen is None or seen.values.get(edit.column, "") != stored):
            raise StaleRow(current, edit.column)
        changes.setdefault(key, (current, {}))[1][edit.column] = cell
    return _write_changes(actor, session, list(changes.values()), reason, typed_at)


@transaction.atomic
def correct_reading(
    actor: User,
    session: CalibrationSession,
    table: str,
    row: int,
    values: Mapping[str, Any],
    *,
    based_on: int,
    reason: object,
) -> Recorded:
    """Changes cells of one row, which must still be at the revision `based_on`."""
    require(actor, Right.RECORD)
    session = locked_draft(session)
    declared = session.method.table(table)
    current = _current_revision(_revisions(session, table, row), based_on)
    parameters = _units_for(session, [(table, *cell) for cell in values.items()])
    cells = {column: _clean_cell(declared, row, column, written, parameters) for column, written in values.items()}
    return _write_changes(actor, session, [(current, cells)], reason)


@transaction.atomic
def add_rows(
    actor: User, session: CalibrationSession, table: str, rows: Sequence[Any], *, before_row: int | None = None
) -> Recorded:
    """Lays out further rows, at the end or in front of a row."""
    require(actor, Right.RECORD)
    session = locked_draft(session)
    declared = find_table(session.method.tables, table)
    added = new_rows(session, declared, clean_rows(declared, list(rows), current_parameters(session)).cells())
    if before_row is not None:
        end = _current_revision(_revisions(session, table, before_row)).position
        earlier = session.readings.filter(table=table, position__lt=end).order_by("-position")
        start = earlier.values_list("position", flat=True).first() or 0.0
        step = (end - start) / (len(added) + 1)
        if step < 1e-9:
            raise refusal(_("No more rows fit at this place. Add them at the end."), table=table)
        for count, row in enumerate(added, 1):
            row.position = start + count * step
    return write_rows(actor, session, added, LAID_OUT)


@transaction.atomic
def remove_rows(
    actor: User, session: CalibrationSession, table: str, based_on: Mapping[int, int], reason: object = ""
) -> Recorded:
    """`based_on` gives each row with the revision that was seen. Their history stays."""
    require(actor, Right.CALIBRATE)
    session = locked_draft(session)
    declared = find_table(session.method.tables, table)
    rows = [_current_revision(_revisions(session, table, row), revision) for row, revision in based_on.items()]
    return _remove(actor, session, declared, rows, reason)


@transaction.atomic
def clear_table(actor: User, session: CalibrationSession, table: str, *, based_on: int, reason: object) -> Recorded:
    """Removes every row, unless the table has changed since the session's `recorded` was `based_on`."""
    require(actor, Right.CALIBRATE)
    session = locked_draft(session)
    declared = find_table(session.method.tables, table)
    if session.readings.filter(table=table, recording__number__gt=based_on).exists():
        raise Stale(gettext("Someone changed this after you loaded it, so your change was not saved."))
    return _remove(actor, session, declared, current_rows(session, table), reason)


def _remove(actor: User, session: CalibrationSession, table: Table, rows: list[SheetRow], reason: object) -> Recorded:
    measured = any(has_readings(table, row.values) for row in rows)
    why = clean_reason(reason, needed_for=_("Say why these readings are removed.") if measured else None)
    return write_rows(actor, session, [removal(row) for row in rows], ROWS_REMOVED, reason=why)
