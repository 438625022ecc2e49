"""Rows from a rig or a file. They fill a laid-out sheet's empty readings, or else are added, and never overwrite."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from instruments.models import CalibrationSession
from instruments.readings import store
from instruments.readings.store import Recorded, SheetRow
from laboratory.files import store_file
from laboratory.models import User
from laboratory.records import locked
from laboratory.rights import Right, require
from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.calibration import clean_rows, find_table
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field, Table, applies
from uncertainty.reasons import clean_reason
from uncertainty.text import _, excerpt

RIG_TIME = "rig_time"
# A row with this key alone is the table's next empty reading, whichever column that is in.
NEXT_READING = "reading"
_MAX_AWAITED_ROWS = 2000

# Turns the text of a next reading, which may be an instrument's own line, into a stored value.
CellReader = Callable[[Field, str, Cells], str]


@dataclass(frozen=True)
class Upload:
    """The file that rows were read from. It is kept with the session."""

    name: str
    content: bytes


def _rig_time(written: Any, table: Table, position: int) -> str:
    try:
        return "" if written is None else datetime.fromisoformat(written).isoformat()
    except (TypeError, ValueError):
        cause = _("“%(text)s” is not a time in ISO 8601, such as 2025-03-01T14:30:00+01:00.", text=excerpt(written))
        raise refusal(cause, table=table.name, row=position, column=RIG_TIME) from None


def _same(column: Field, cell: str, planned: str) -> bool:
    return cell == planned or (
        column.numeric and NOT_MEASURED not in (cell, planned) and Decimal(cell) == Decimal(planned)
    )


class _Filling:
    """The rows that one push revises and adds."""

    def __init__(self, session: CalibrationSession, table: Table, parameters: Cells) -> None:
        self.table = table
        self.columns = {column.name: column for column in table.columns}
        self.readings = [column for column in table.readings if applies(column, parameters)]
        self.awaited = [] if table.recorded else _awaited_rows(session, table)
        self.laid_out = list(self.awaited)
        self.written: dict[int, SheetRow] = {}
        self.next_row = store.next_row(session, table.name)

    def _fits(self, row: SheetRow, cells: Cells) -> bool:
        for name, cell in cells.items():
            taken = self.columns[name].reading and cell != NOT_MEASURED
            if name in row.values and (taken or not _same(self.columns[name], cell, row.values[name])):
                return False
        return not cells.keys() <= row.values.keys()

    def line_up(self, session: CalibrationSession, rows: Sequence[Cells]) -> bool:
        """Takes a file that repeats the sheet's plan row for row, as a filled-in template does. Its gaps stay gaps."""
        sheet = store.current_rows(session, self.table.name) if self.laid_out else []
        if len(sheet) != len(rows):
            return False
        pairs = list(zip(sheet, rows, strict=True))
        shared = [
            (position, self.columns[name], _same(self.columns[name], cell, row.values[name]))
            for position, (row, cells) in enumerate(pairs, 1)
            for name, cell in cells.items()
            if name in row.values
        ]
        if {same for _position, column, same in shared if not column.reading} != {True}:
            return False
        for position, column, same in shared:
            if not same:
                cause = _("The sheet has another reading here. Correct it on the sheet, or replace the table.")
                raise refusal(cause, table=self.table.name, row=position, column=column.name)
        for row, cells in pairs:
            if new := {name: cell for name, cell in cells.items() if name not in row.values}:
                self.written[row.row] = row.revised(self.table, new)
        if not self.written:
            raise refusal(_("The file holds nothing that is not on the sheet already."), table=self.table.name)
        return True

    def place(self, cells: Cells, rig_time: str) -> None:
        """Into the first row that has these readings blank and agrees with the rest."""
        taken = [self.columns[name] for name in cells if self.columns[name].reading] if self.laid_out else []
        falling = self.table.order == "columns" and all(column.falling for column in taken)
        candidates = (reversed(self.laid_out) if falling else self.laid_out) if taken else []
        row = next((row for row in candidates if self._fits(row, cells)), None)
        if row:
            self.fill(row, cells, rig_time)
        else:
            self.add(cells, rig_time)

    def fill(self, row: SheetRow, cells: Cells, rig_time: str) -> None:
        if row.row not in self.written:
            self.written[row.row] = row
            row.revision, row.before = row.revision + 1, row.values
        row.values = cells | row.values
        row.rig_time, row.awaits = rig_time, store.has_blank_readings(self.table, row.values)
        if not row.awaits:
            self.awaited.remove(row)
            self.laid_out = [other for other in self.laid_out if other is not row]

    def add(self, cells: Cells, rig_time: str, *, awaits: bool = False) -> SheetRow:
        # Optional blanks in a row that a rig added stay blank: later pushes must not have to look through them all.
        by_columns = self.table.order == "columns"
        blank = [column for column in self.readings if column.name not in cells]
        awaits = bool(blank) and not self.table.recorded and (awaits or by_columns or any(c.required for c in blank))
        row = SheetRow(self.table.name, self.next_row, 1, float(self.next_row), cells, False, rig_time, awaits)
        self.written[row.row] = row
        self.next_row += 1
        if awaits and len(self.awaited) < _MAX_AWAITED_ROWS:
            self.awaited.append(row)
            self.laid_out += [row] if by_columns else []
        return row

    def next_reading(self) -> tuple[SheetRow | None, Field]:
        for index, column in self.table.measuring_order(len(self.awaited)):
            if column.name not in self.awaited[index].values and column in self.readings:
                return self.awaited[index], column
        if not self.readings:
            raise refusal(_("This table has no readings to take. Name its columns."))
        return None, self.readings[0]


def _awaited_rows(session: CalibrationSession, table: Table) -> list[SheetRow]:
    awaited = session.readings.filter(table=table.name, awaits=True).latest_revisions()
    return store.sheet_rows(awaited, limit=_MAX_AWAITED_ROWS)


def _is_next_reading(row: Any) -> bool:
    return isinstance(row, dict) and NEXT_READING in row and len(row) == 1 + (RIG_TIME in row)


def _clean(table: Table, rows: Any) -> tuple[list[Cells], list[str]]:
    """Each row's stored cells and rig time. A next reading has no cells yet, since its column is not known."""
    if not isinstance(rows, list | tuple) or not rows:
        raise refusal(_("Give a list of one or more rows."), table=table.name)
    times = [""] * len(rows)
    named = list(rows)
    for index, row in enumerate(rows):
        if isinstance(row, dict) and RIG_TIME in row:
            times[index] = _rig_time(row[RIG_TIME], table, index + 1)
            named[index] = {name: value for name, value in row.items() if name != RIG_TIME}
        if _is_next_reading(row):
            named[index] = {}
    return clean_rows(table, named).cells(), times


def _take_next(filling: _Filling, written: Any, rig_time: str, read: Callable[[Field, Any], str]) -> None:
    row, column = filling.next_reading()
    cell = read(column, written)
    if not cell:
        raise refusal(_("A value is missing."))
    if row:
        filling.fill(row, {column.name: cell}, rig_time)
    else:
        filling.add({column.name: cell}, rig_time, awaits=True)


def placement(session: CalibrationSession, table: Table, rows: Sequence[Cells]) -> tuple[int, int]:
    """How many of the sheet's rows a file would fill, and how many it would add. Stores nothing."""
    filling = _Filling(session, table, store.current_parameters(session))
    if not filling.line_up(session, rows):
        for position, cells in enumerate(rows, 1):
            if not cells:
                raise refusal(_("The row is empty."), table=table.name, row=position)
            if _is_next_reading(cells):
                _take_next(filling, cells[NEXT_READING], "", Field.clean)
            else:
                filling.place(cells, "")
    filled = sum(row.revision > 1 for row in filling.written.values())
    return filled, len(filling.written) - filled


class Push:
    """Rows that have been checked, so that the session is locked only to store them."""

    def __init__(
        self,
        table: Table,
        rows: Sequence[Mapping[str, Any]],
        *,
        reason: object = "",
        upload: Upload | None = None,
        read_cell: CellReader | None = None,
    ) -> None:
        self.table, self.rows, self.upload, self.read_cell = table, rows, upload, read_cell
        self.cleaned, self.times = _clean(table, rows)
        self.reason = clean_reason(reason)

    def _place(self, filling: _Filling, parameters: Cells) -> None:
        def read(column: Field, written: Any) -> str:
            typed = isinstance(written, str)
            return self.read_cell(column, written, parameters) if self.read_cell and typed else column.clean(written)

        name = self.table.name
        for position, (written, cells, rig_time) in enumerate(zip(self.rows, self.cleaned, self.times, strict=True), 1):
            if cells:
                filling.place(cells, rig_time)
            elif not _is_next_reading(written):
                raise refusal(_("The row is empty."), table=name, row=position)
            else:
                try:
                    _take_next(filling, written[NEXT_READING], rig_time, read)
                except InputError as error:
                    raise refusal(error.problems[0].cause, table=name, row=position, column=NEXT_READING) from None

    def store(self, actor: User, locked_session: CalibrationSession) -> Recorded:
        require(actor, Right.RECORD)
        session = store.still_draft(locked_session)
        samples_alone = self.table.recorded and all(self.cleaned)  # no parameter decides where those go
        parameters, upload = {} if samples_alone else store.current_parameters(session), self.upload
        filling = _Filling(session, self.table, parameters)
        if not (upload and filling.line_up(session, self.cleaned)):
            self._place(filling, parameters)
        source = store_file(actor, upload.name, upload.content) if upload else None
        rows = list(filling.written.values())
        return store.write(actor, session, rows, store.RECORDED, reason=self.reason, source=source)


def record_readings(
    actor: User, session: CalibrationSession, table: str, rows: Sequence[Mapping[str, Any]], **options: Any
) -> Recorded:
    """All or nothing. A problem names the row by its place in `rows`. The options are those of `Push`."""
    require(actor, Right.RECORD)
    push = Push(find_table(session.method.tables, table), rows, **options)
    with transaction.atomic():
        return push.store(actor, locked(session))
