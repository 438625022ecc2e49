"""Writing revisions of rows, and reading the sheet back. The callers check the right and hold the session's lock."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.utils.translation import gettext, gettext_lazy

from instruments.models import CalibrationSession, Reading, Recording
from laboratory.audit import action, audit, utc_text
from laboratory.errors import WrongState
from laboratory.models import StoredFile, User
from laboratory.models.base import compact_json
from laboratory.records import locked
from laboratory.statements import fetch, insert
from uncertainty.errors import PARAMETERS
from uncertainty.evaluations import stored_document
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Table, with_defaults
from uncertainty.procedures.base.document import Document

RECORDED = action("recorded", gettext_lazy("readings recorded"))
CORRECTED = action("corrected", gettext_lazy("readings corrected"))
LAID_OUT = action("laid-out", gettext_lazy("sheet laid out"))
ROWS_REMOVED = action("rows-removed", gettext_lazy("rows removed"))

# What a recording's digest covers of each row, in this order.
DIGESTED_COLUMNS = ("table", "row", "revision", "position", "values", "removed", "rig_time")
# Not max(), for which PostgreSQL reads every row until it has counted a table that just grew.
_LATEST = """SELECT "row", "values" FROM instruments_reading WHERE session_id = %s AND "table" = %s
ORDER BY "row" DESC, revision DESC LIMIT 1"""
_AUDITED_ROWS = 60  # beyond this the entry holds the count and the digest; the revisions hold the rest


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
    """What a service wrote. There is no recording if nothing changed."""

    recording: Recording | None
    rows: Sequence[SheetRow] = ()


def has_blank_readings(table: Table, values: Cells) -> bool:
    return not table.recorded and any(column.name not in values for column in table.readings)


def has_readings(table: Table, values: Cells) -> bool:
    return any(values.get(column.name, NOT_MEASURED) != NOT_MEASURED for column in table.readings)


def locked_draft(session: CalibrationSession) -> CalibrationSession:
    """The session as it is now. Its lock puts all writers of one sheet in order."""
    return still_draft(locked(session))


def still_draft(session: CalibrationSession) -> CalibrationSession:
    if not session.is_draft:
        raise WrongState(gettext("This session is no longer a draft, so it cannot be changed."))
    return session


def sheet_rows(readings: Any, limit: int | None = None) -> list[SheetRow]:
    """A query of readings, in the order of the sheet."""
    return [SheetRow(*row) for row in readings.order_by("position", "row").values_list(*DIGESTED_COLUMNS)[:limit]]


def current_rows(session: CalibrationSession, table: str | None = None) -> list[SheetRow]:
    """The rows of one table, or of all, as they stand."""
    revisions = session.readings.filter(table=table) if table else session.readings.all()
    return standing(sheet_rows(revisions))


def standing(revisions: Iterable[SheetRow]) -> list[SheetRow]:
    # Picking the last revision here costs one pass, whatever the database's planner makes of a fresh table.
    latest: dict[tuple[str, int], SheetRow] = {}
    for row in revisions:
        known = latest.get((row.table, row.row))
        if known is None or known.revision < row.revision:
            latest[row.table, row.row] = row
    return [row for row in latest.values() if not row.removed]


def current_parameters(session: CalibrationSession) -> Cells:
    """With their defaults."""
    stored = fetch(_LATEST, session.pk, PARAMETERS)
    return with_defaults(session.method.parameters, json.loads(stored[1]) if stored else {})


def current_document(session: CalibrationSession, *, without: Iterable[str] = ()) -> Document:
    """The calibration file of the sheet as it stands, read in one query. `without` leaves tables out."""
    tables: dict[str, list[Cells]] = {table.name: [] for table in session.method.tables}
    for row in standing(sheet_rows(session.readings.exclude(table__in=without))):
        tables.setdefault(row.table, []).append(row.values)
    (parameters,) = tables.pop(PARAMETERS, [{}])
    return stored_document(session.procedure, parameters, {name: rows for name, rows in tables.items() if rows})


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


def _insert(recording: Recording, rows: Sequence[SheetRow], digested: Sequence[Sequence[Any]]) -> None:
    """Without model instances, which would cost ten times the insert itself."""
    names = ", ".join(map(connection.ops.quote_name, ("session_id", "recording_id", "awaits", *DIGESTED_COLUMNS)))
    target = f"{Reading._meta.db_table} ({names})"
    one_row = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * 10)})"
    owner = (recording.session_id, recording.pk)
    records = ((*owner, row.awaits, *columns) for row, columns in zip(rows, digested, strict=True))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql" and len(rows) > 10:
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for record in records:
                    copy.write_row(record)
        elif len(rows) > 1:
            cursor.executemany(one_row, list(records))
        else:
            cursor.execute(one_row, next(records))


def _differences(rows: Sequence[SheetRow]) -> tuple[dict[str, str], dict[str, str]]:
    before, after = {}, {}
    for row in rows:
        old, new = row.before or {}, {} if row.removed else row.values
        for name in old | new:
            if old.get(name) != new.get(name):
                place = name if row.table == PARAMETERS else f"{row.table}-{row.row} {name}"
                after[place] = new.get(name, "")
                if name in old:
                    before[place] = old[name]
    return before, after


def write(
    actor: User,
    session: CalibrationSession,
    rows: Sequence[SheetRow],
    action: str,
    *,
    reason: str = "",
    source: StoredFile | None = None,
) -> Recorded:
    """Stores rows as one recording with its audit entry. `session` is the result of `locked_draft`."""
    if not rows:
        return Recorded(None)
    session.recorded += 1
    recording = Recording(
        session=session, number=session.recorded, recorded_by=actor, token=actor.token, reason=reason, source=source
    )
    digested = [
        (row.table, row.row, row.revision, row.position, compact_json(row.values), row.removed, row.rig_time)
        for row in rows
    ]
    recording.digest = recording_digest(recording, digested)
    insert(recording)
    _insert(recording, rows, digested)
    fetch("UPDATE instruments_calibrationsession SET recorded = %s WHERE id = %s", session.recorded, session.pk)
    before, after = _differences(rows) if len(rows) <= _AUDITED_ROWS else ({}, {})
    summary = {"number": recording.number, "rows": len(rows), "digest": recording.digest}
    audit(actor, action, session, before=before, after=after | {"#recording": summary}, reason=reason)
    return Recorded(recording, rows)
