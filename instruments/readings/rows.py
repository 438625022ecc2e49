"""A sheet's rows: reading them back, and preparing their next revisions. Nothing here writes."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from instruments.models import CalibrationSession, Recording
from laboratory.models.base import utc_text
from laboratory.sql import fetch
from uncertainty.errors import PARAMETERS
from uncertainty.evaluations.documents import stored_document
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Table, applies, with_defaults
from uncertainty.procedures.base.document import Document

# What a recording's digest covers of each row, in this order.
DIGESTED_COLUMNS = ("table", "row", "revision", "position", "values", "removed", "rig_time")
# Not max(), for which PostgreSQL reads every row until it has counted a table that just grew.
_LATEST = """SELECT "row", "values" FROM instruments_reading WHERE session_id = %s AND "table" = %s
ORDER BY "row" DESC, revision DESC LIMIT 1"""


@dataclass(slots=True, eq=False)
class SheetRow:
    """A revision of a row, lighter than a `Reading`."""

    table: str
    row: int
    revision: int
    position: float
    values: Cells
    removed: bool = False
    rig_time: str = ""
    awaits: bool = False
    before: Cells | None = None  # the values of the revision that this one follows

    def revised(self, table: Table, cells: Mapping[str, str], rig_time: str = "") -> "SheetRow":
        """The next revision, in which "" clears a cell."""
        values = {name: cell for name, cell in {**self.values, **cells}.items() if cell}
        awaits = has_blank_readings(table, values)
        return SheetRow(
            self.table, self.row, self.revision + 1, self.position, values, False, rig_time, awaits, self.values
        )


@dataclass(frozen=True)
class Recorded:
    """The rows that a service wrote. There is no recording if nothing changed."""

    recording: Recording | None
    rows: Sequence[SheetRow] = ()


def has_blank_readings(table: Table, values: Cells) -> bool:
    return not table.recorded and any(column.name not in values for column in table.readings)


def has_readings(table: Table, values: Cells) -> bool:
    return any(values.get(column.name, NOT_MEASURED) != NOT_MEASURED for column in table.readings)


def is_correction(table: Table, values: Cells, column: str) -> bool:
    """Whether this cell holds a reading that was taken, or the load or reference value that it was taken at."""
    if values.get(column, NOT_MEASURED) == NOT_MEASURED:
        return False
    return table.column(column).reading or (table.name != PARAMETERS and has_readings(table, values))


def sheet_rows(readings: Any, limit: int | None = None) -> list[SheetRow]:
    """Runs a query of readings, and returns them in the order of the sheet."""
    return [SheetRow(*row) for row in readings.order_by("position", "row").values_list(*DIGESTED_COLUMNS)[:limit]]


def current_rows(session: CalibrationSession, table: str | None = None) -> list[SheetRow]:
    """The rows of one table, or of all, as they stand."""
    revisions = session.readings.filter(table=table) if table else session.readings.all()
    return current_revisions(sheet_rows(revisions))


def current_revisions(revisions: Iterable[SheetRow]) -> list[SheetRow]:
    """The latest revision of each row that is not removed."""
    # In Python this costs one pass, however badly the database plans a query on a table that just grew.
    latest: dict[tuple[str, int], SheetRow] = {}
    for row in revisions:
        known = latest.get((row.table, row.row))
        if known is None or known.revision < row.revision:
            latest[row.table, row.row] = row
    return [row for row in latest.values() if not row.removed]


def current_parameters(session: CalibrationSession) -> Cells:
    """The session's parameters, with defaults for the blank ones."""
    stored = fetch(_LATEST, session.pk, PARAMETERS)
    return with_defaults(session.method.parameters, json.loads(stored[1]) if stored else {})


def own_document(session: CalibrationSession, *, without: Iterable[str] = ()) -> Document:
    """What stands on this sheet, read in one query. `without` leaves tables out."""
    tables: dict[str, list[Cells]] = {table.name: [] for table in session.method.tables}
    for row in current_revisions(sheet_rows(session.readings.exclude(table__in=without))):
        tables.setdefault(row.table, []).append(row.values)
    (parameters,) = tables.pop(PARAMETERS, [{}])
    return stored_document(session.procedure, parameters, {name: rows for name, rows in tables.items() if rows})


def borrowed_tests(session: CalibrationSession, own: Document) -> list[str]:
    """The tables that a sheet before adjustment has not completed, and so takes from the sheet after it."""
    if not session.as_found_for_id:
        return []
    method = session.method
    parameters = with_defaults(method.parameters, own["parameters"])
    return [
        table.name
        for table in map(method.table, method.bench.measured_once)
        if applies(table, parameters)
        and any(has_blank_readings(table, values) for values in own["tables"].get(table.name, [{}]))
    ]


def with_borrowed_tests(session: CalibrationSession, own: Document) -> Document:
    borrowed = borrowed_tests(session, own)
    if not (borrowed and session.as_found_for):
        return own
    as_left = own_document(session.as_found_for)
    names = {
        "tables": borrowed,
        "parameters": [name for one in borrowed for name in session.method.bench.measured_once[one]],
    }
    return own | {
        part: {name: kept for name, kept in own[part].items() if name not in taken}
        | {name: as_left[part][name] for name in taken if name in as_left[part]}
        for part, taken in names.items()
    }


def current_document(session: CalibrationSession, *, without: Iterable[str] = ()) -> Document:
    """The calibration file of the sheet as it stands, which is what is evaluated."""
    return with_borrowed_tests(session, own_document(session, without=without))


def next_row(session: CalibrationSession, table: str) -> int:
    """A new row takes this number, and the same position unless it is put between others."""
    last = fetch(_LATEST, session.pk, table)
    return int(last[0]) + 1 if last else 1


def new_rows(session: CalibrationSession, table: Table, rows: Iterable[Cells]) -> list[SheetRow]:
    """Rows for the end of a table, laid out to be filled."""
    return [
        SheetRow(table.name, row, 1, float(row), values, awaits=has_blank_readings(table, values))
        for row, values in enumerate(rows, next_row(session, table.name))
    ]


def removal(row: SheetRow) -> SheetRow:
    return SheetRow(row.table, row.row, row.revision + 1, row.position, row.values, removed=True, before=row.values)


def recording_digest(recording: Recording, rows: Iterable[Sequence[Any]]) -> str:
    """Over the recording and its rows as DIGESTED_COLUMNS with the values as stored JSON, in the order of their ids."""
    who = (recording.session_id, recording.number, recording.recorded_by_id, recording.token_id, recording.source_id)
    content = [*who, utc_text(recording.recorded_at), recording.reason, list(rows)]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
