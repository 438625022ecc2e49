"""A session's readings, arranged for the page."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count, groupby

from django.db.models import Count, Q
from django.utils.safestring import SafeString

from instruments.models import CalibrationSession, Reading
from instruments.readings.rows import DIGESTED_COLUMNS, SheetRow, current_revisions, sheet_rows
from instruments.sheet.cells import Cell, cell_id
from instruments.sheet.display import label_html
from instruments.sheet.slips import slips
from laboratory.pages import whole_number
from uncertainty.errors import PARAMETERS
from uncertainty.evaluations.documents import stored_document
from uncertainty.procedures.base.declaration import NOT_MEASURED, Field, Table, applies, with_defaults
from uncertainty.text import plain

ROWS_PER_PAGE = 200
_SAMPLES_SHOWN = 5
# Beyond this many rows, results wait to be asked for: each evaluation stores the whole document.
_FOLLOWED_ROWS = 5000


@dataclass(frozen=True)
class GridRow:
    position: int
    row: int
    cells: list[Cell]


@dataclass(frozen=True)
class Grid:
    table: Table
    heads: list[SafeString]
    columns: list[Field]
    rows: list[GridRow]
    total: int
    pages: list[tuple[int, int]]  # the first and last position of each, if there are several

    @property
    def folded(self) -> bool:
        """Whether it starts closed: a table filled from the standards, or an optional one that is empty."""
        return bool(self.total) if self.table.from_standards else not (self.total or self.table.required)


class Sheet:
    """`query` may hold `from.TABLE`, the first row to show of a long table."""

    def __init__(
        self, session: CalibrationSession, *, editable: bool = False, query: Mapping[str, str] | None = None
    ) -> None:
        self.session, self.editable, self.query = session, editable, query or {}
        self.method = session.method
        recorded = [table.name for table in self.method.tables if table.recorded]
        self.rows: dict[str, list[SheetRow]] = {}
        self.first: dict[tuple[str, int, str], str] = {}  # what a corrected reading first was
        revisions = sheet_rows(session.readings.exclude(table__in=recorded))
        for revision in sorted(revisions, key=lambda one: -one.revision):
            taken = {name: cell for name, cell in revision.values.items() if cell != NOT_MEASURED}
            self.first |= {(revision.table, revision.row, name): cell for name, cell in taken.items()}
        for row in current_revisions(revisions):
            self.rows.setdefault(row.table, []).append(row)
        (self.parameter_row,) = self.rows.pop(PARAMETERS)
        self.parameters = with_defaults(self.method.parameters, self.parameter_row.values)
        tables = {name: [row.values for row in rows] for name, rows in self.rows.items()}
        self.slips = slips(self.method, stored_document(session.procedure, self.parameter_row.values, tables))
        self._turns = count(1)

    def _cell(self, table: Table, row: SheetRow, position: int, field: Field, turn: int = 0) -> Cell:
        first = self.first.get((table.name, row.row, field.name), "") if field.reading else ""
        place = "" if table.name == PARAMETERS else f"{plain(table.label)} {position}, "
        return Cell(
            row=row,
            field=field,
            name=place + plain(field.label),
            editable=self.editable and not table.recorded,
            turn=turn,
            slip=self.slips.get((table.name, position, field.name), ""),
            first_reading=first if first != row.values.get(field.name, "") else "",
        )

    @cached_property
    def sections(self) -> list[tuple[str, list[tuple[SafeString, Cell]]]]:
        """The parameters under their headings. A read-only sheet leaves the blank ones out."""
        table, row = self.method.table(PARAMETERS), self.parameter_row
        shown = [
            field
            for field in table.columns
            if field.name in row.values or (applies(field, self.parameters) and (self.editable or field.default))
        ]
        return [
            (section or "", [(label_html(one, self.parameters), self._cell(table, row, 1, one)) for one in fields])
            for section, fields in groupby(shown, lambda field: field.section)
        ]

    @property
    def lacks_parameters(self) -> bool:
        wanted = (field for field in self.method.parameters if field.required or field.particular)
        return any(applies(field, self.parameters) and field.name not in self.parameters for field in wanted)

    def _rows_of(self, table: Table) -> tuple[list[SheetRow], int]:
        if not table.recorded:
            return self.rows.get(table.name, []), len(self.rows.get(table.name, []))
        readings = self.session.readings.filter(table=table.name)
        counts = readings.aggregate(added=Count("pk", Q(revision=1)), removed=Count("pk", Q(removed=True)))
        first = readings.current().order_by("row").values_list(*DIGESTED_COLUMNS)[:_SAMPLES_SHOWN]
        return [SheetRow(*row) for row in first], counts["added"] - counts["removed"]

    def _grid(self, table: Table, rows: list[SheetRow], total: int) -> Grid:
        start = min(max(whole_number(self.query.get(f"from.{table.name}")) - 1, 0), max(len(rows) - 1, 0))
        shown = rows[start : start + ROWS_PER_PAGE]
        columns = [
            column
            for column in table.columns
            if any(column.name in row.values for row in shown)
            or (applies(column, self.parameters) and (self.editable or column.reading))
        ]
        turns = {(index, column.name): next(self._turns) for index, column in table.measuring_order(len(shown))}
        grid_rows = [
            GridRow(
                start + index + 1,
                row.row,
                [self._cell(table, row, start + index + 1, one, turns.get((index, one.name), 0)) for one in columns],
            )
            for index, row in enumerate(shown)
        ]
        starts = range(0, len(rows), ROWS_PER_PAGE) if len(rows) > ROWS_PER_PAGE else ()
        pages = [(first + 1, min(first + ROWS_PER_PAGE, len(rows))) for first in starts]
        return Grid(table, [label_html(one, self.parameters) for one in columns], columns, grid_rows, total, pages)

    def _grids(self) -> Iterator[Grid]:
        for table in self.method.tables:
            rows, total = self._rows_of(table)
            if total or (self.editable and applies(table, self.parameters)):
                yield self._grid(table, rows, total)

    @cached_property
    def grids(self) -> list[Grid]:
        return list(self._grids())

    def changed_since(self, recorded: int) -> dict[str, object] | None:
        """The cells of the rows that were revised, and all slips. None if the tables themselves may look different."""
        newer = self.session.recordings.filter(number__gt=recorded).values_list("pk", flat=True)[: ROWS_PER_PAGE + 1]
        later = Reading.objects.filter(recording__in=list(newer))
        revisions = list(later.values_list("table", "row", "revision", "removed")[: ROWS_PER_PAGE + 1])
        in_place = all(
            name in self.rows and revision > 1 and not removed for name, _row, revision, removed in revisions
        )
        if not in_place or len(revisions) > ROWS_PER_PAGE:
            return None
        revised, cells = {(name, row) for name, row, *_rest in revisions}, []
        for name, rows in self.rows.items():
            table = self.method.table(name)
            for position, row in enumerate(rows, 1):
                cells += [self._cell(table, row, position, one) for one in table.columns if (name, row.row) in revised]
        if any(cell.stored and not applies(cell.field, self.parameters) for cell in cells):
            return None
        numbers = self.rows | {PARAMETERS: [self.parameter_row]}
        flags = {
            cell_id(name, numbers[name][place - 1].row, column): slip
            for (name, place, column), slip in self.slips.items()
        }
        return {"cells": {cell.id: cell.state() for cell in cells}, "slips": flags}

    @property
    def results_follow(self) -> bool:
        return self.editable and sum(grid.total for grid in self.grids) <= _FOLLOWED_ROWS

    @property
    def layout(self) -> str:
        """A hash of the sheet's structure. While it stays the same, the page updates its cells in place."""
        labels = [label for _section, fields in self.sections for label, _cell in fields]
        tables = [(grid.table.name, grid.heads, grid.total, [row.row for row in grid.rows]) for grid in self.grids]
        return hashlib.sha256(repr([labels, tables]).encode()).hexdigest()[:16]
