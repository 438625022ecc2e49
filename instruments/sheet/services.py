"""Saving the cells typed on the sheet. Each gets its own answer, so a refused cell does not stop the others."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext

from instruments.editing.services import CellEdit, StaleRow, edit_cells
from instruments.importing import read_cell
from instruments.models import CalibrationSession
from instruments.on_site.late import device_time, replanned_row
from instruments.readings.locking import locked_draft
from instruments.readings.rows import current_document, current_parameters, current_rows
from instruments.sheet.display import read_only_text, typed_text
from laboratory.errors import Refused
from laboratory.formats import comma_is_local
from laboratory.models import User
from uncertainty.errors import PARAMETERS, InputError, refusal
from uncertainty.procedures import read
from uncertainty.procedures.base.declaration import Field
from uncertainty.procedures.base.panels import Place
from uncertainty.text import Text, plain
from uncertainty.units import parse_unit

MAX_CELLS = 2000
_DECIMAL_COMMA = re.compile(r"\s*[-+−]?(0,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+)\s*")
_POINT_AND_THREE = re.compile(r"\s*[-+−]?[1-9]\d{0,2}\.\d{3}\s*")


@dataclass(frozen=True)
class TypedCell:
    table: str
    row: int
    column: str
    text: str
    based_on: int
    reason: str
    paste: str  # the whole block that it came in, if it was pasted; else blank
    typed_at: str = ""  # by the browser's clock, if it had to wait there
    single_sheet: bool = False  # the page that it was typed on showed no adjustment


def typed_cells(sent: Any) -> list[TypedCell]:
    kinds = TypedCell.__annotations__
    try:
        blocks = sent["pastes"]
        cells = [TypedCell(**cell | {"paste": blocks[cell["paste"]]}) for cell in sent["cells"][:MAX_CELLS]]
        if all(type(getattr(cell, name)) is kind for cell in cells for name, kind in kinds.items()):
            return [replace(cell, typed_at=device_time(cell.typed_at)) for cell in cells]
    except (TypeError, LookupError):
        pass
    raise Refused(gettext("The page sent something unexpected. Load it again."))


def _stored(field: Field, cell: TypedCell, parameters: dict[str, str], comma_blocks: set[str]) -> str:
    """The cell in stored form. A typed number has no thousands separator, but a pasted one may."""
    if field.numeric and cell.paste in comma_blocks and _POINT_AND_THREE.fullmatch(cell.text):
        text = cell.text.strip()
        names = {"text": text, "decimal": text.replace(".", ","), "whole": text.replace(".", "")}
        raise refusal(Text("“%(text)s” is ambiguous: write %(decimal)s or %(whole)s.", **names))
    if field.names_a_unit and cell.text.strip() not in (parameters.get(field.name), ""):
        parse_unit(cell.text.strip())
    comma_is_decimal = not cell.paste or cell.paste in comma_blocks or comma_is_local()
    return read_cell(field, cell.text, parameters, comma_is_decimal=comma_is_decimal)


def _follow_ups(session: CalibrationSession, edits: Sequence[CellEdit], typed: Sequence[TypedCell]) -> list[CellEdit]:
    """What the method proposes anew, such as the pieces of a changed load. It never replaces what came with it."""
    method = session.method
    planned = [
        one for one in edits if one.table != PARAMETERS and not method.table(one.table).column(one.column).reading
    ]
    if not planned:
        return []
    document = current_document(session, without=[table.name for table in method.tables if table.recorded])
    given, proposed = {(cell.table, cell.row, cell.column) for cell in typed}, []
    for name in {edit.table for edit in planned} & set(document["tables"]):
        rows = current_rows(session, name)
        positions = {row.row: position for position, row in enumerate(rows, 1)}
        changed = [
            edit
            for edit in planned
            if edit.table == name
            and edit.row in positions
            and rows[positions[edit.row] - 1].values.get(edit.column, "") != edit.value
        ]
        for edit in changed:
            document["tables"][name][positions[edit.row] - 1][edit.column] = edit.value
        with suppress(InputError):
            calibration = read(document, unfinished=True)
            for edit in changed:
                position = positions[edit.row]
                proposed += [
                    replace(edit, column=column, value=value, based_on=rows[position - 1].revision)
                    for column, value in method.bench.follow_up(calibration, Place(name, position, edit.column)).items()
                    if (name, edit.row, column) not in given
                ]
    return proposed


def _taken_at_another_load(actor: User, session: CalibrationSession, cell: TypedCell) -> dict[str, Any] | None:
    table = session.method.table(cell.table)
    field = table.column(cell.column)
    row = replanned_row(actor, session, table, cell.row, cell.based_on) if cell.typed_at and field.reading else None
    if row is None:
        return None
    message = gettext("Not saved: this row was changed while you were away. Check its load; Enter saves your value.")
    return {"error": message, "saved": typed_text(field, row.values.get(field.name, "")), "revision": row.revision}


@transaction.atomic
def save_cells(actor: User, session: CalibrationSession, cells: Sequence[TypedCell]) -> list[dict[str, Any]]:
    """For each cell `{"saved", "revision"}`, `{"error"}` or, if someone else was first, all three."""
    session = locked_draft(session)
    parameters = current_parameters(session)
    blocks = {cell.paste for cell in cells}
    comma_blocks = {block for block in blocks if any(map(_DECIMAL_COMMA.fullmatch, re.split(r"[\t\r\n]", block)))}

    def save(batch: Sequence[TypedCell]) -> list[dict[str, Any]]:
        fields = [session.method.table(cell.table).column(cell.column) for cell in batch]
        edits = [
            CellEdit(
                table=cell.table,
                row=cell.row,
                column=cell.column,
                value=_stored(field, cell, parameters, comma_blocks),
                based_on=cell.based_on,
            )
            for cell, field in zip(batch, fields, strict=True)
        ]
        proposed = _follow_ups(session, edits, cells)
        recorded = edit_cells(actor, session, [*edits, *proposed], batch[0].reason, typed_at=batch[0].typed_at)
        written = {(row.table, row.row): row.revision for row in recorded.rows}
        # A value that is sent twice is stored already, and its correction must follow from that revision.
        for table, row in {(edit.table, edit.row) for edit in edits} - set(written):
            written[table, row] = session.readings.filter(table=table, row=row).latest("revision").revision
        return [
            {"saved": typed_text(field, edit.value), "revision": written[edit.table, edit.row]}
            for edit, field in zip(edits, fields, strict=True)
        ]

    def unaware(cell: TypedCell) -> bool:
        return cell.single_sheet and session.kept_as_found

    def save_one(cell: TypedCell) -> dict[str, Any]:
        if unaware(cell):
            message = gettext(
                "Not saved: this is now the sheet before adjustment. If the value is as found, Enter saves it here. "
                "If not, it belongs on sheet #%(number)s."
            )
            return {"error": message % {"number": session.as_found_for_id}}
        try:
            return _taken_at_another_load(actor, session, cell) or save([cell])[0]
        except InputError as error:
            return {"error": plain(error.problems[0].cause)}
        except StaleRow as error:
            if error.current.removed:
                return {"error": gettext("Someone has removed this row.")}
            field, stored = (
                session.method.table(cell.table).column(cell.column),
                error.current.values.get(cell.column, ""),
            )
            message = gettext(
                "Not saved: this cell now holds “%(value)s”. Esc keeps that; Enter replaces it with yours."
            )
            shown = {"value": read_only_text(field, stored)}
            return {"error": message % shown, "saved": typed_text(field, stored), "revision": error.current.revision}

    singly = any(cell.typed_at or unaware(cell) for cell in cells)
    if len(cells) > 1 and len({cell.reason for cell in cells}) == 1 and not singly:
        try:
            return save(cells)  # a pasted block as one recording
        except (InputError, StaleRow):
            pass
    return [save_one(cell) for cell in cells]
