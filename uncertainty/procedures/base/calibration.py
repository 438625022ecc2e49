"""A document after its check against the declaration: what a procedure computes from."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.decimals import DECIMAL_PATTERN
from uncertainty.errors import PARAMETERS, InputError, Problem, refusal
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Field, Table, applies, with_defaults
from uncertainty.text import Text, _, excerpt

MAX_PROBLEMS = 20
_ALL_STORED = re.compile(rf"(?:{DECIMAL_PATTERN}\n)*+")
_ABSENT = ("", NOT_MEASURED)


@dataclass(frozen=True)
class Row:
    """One row of a table, or the parameters. Asking for a number that is not there refuses it at its place."""

    table: str
    position: int | None  # counted from 1
    cells: Mapping[str, str]

    def has(self, name: str) -> bool:
        return self.cells.get(name, "") not in _ABSENT

    def text(self, name: str) -> str:
        return self.cells.get(name, "")

    def decimal(self, name: str) -> Decimal:
        if not self.has(name):
            raise self.refusal(name, _missing(self.text(name)))
        return Decimal(self.cells[name])

    def number(self, name: str, default: float | None = None) -> float:
        return default if default is not None and not self.has(name) else float(self.decimal(name))

    def optional(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def integer(self, name: str) -> int:
        return int(self.decimal(name))

    def flag(self, name: str) -> bool:
        return self.text(name) == "true"

    def refusal(self, column: str | None, cause: Text) -> InputError:
        return refusal(cause, table=self.table, row=self.position, column=column)


@dataclass(frozen=True)
class Rows:
    """A table, held by columns so that 600,000 samples need no object each."""

    table: str
    columns: Mapping[str, list[str]]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, index: int) -> Row:
        position = range(1, len(self) + 1)[index]
        return Row(self.table, position, {name: cells[index] for name, cells in self.columns.items() if cells[index]})

    def __iter__(self) -> Iterator[Row]:
        return (self[index] for index in range(len(self)))

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column, with NaN where it is blank or not measured."""
        cells = self.columns[name]
        try:
            return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return np.array([np.nan if cell in _ABSENT else float(cell) for cell in cells])

    def cells(self) -> list[Cells]:
        names = list(self.columns)
        rows = zip(*self.columns.values(), strict=True)
        return [{name: cell for name, cell in zip(names, row, strict=True) if cell} for row in rows]

    def refusal(self, cause: Text, column: str | None = None) -> InputError:
        return refusal(cause, table=self.table, column=column)


@dataclass(frozen=True)
class Calibration:
    parameters: Row
    tables: Mapping[str, Rows]  # every declared table, empty if the document has none


def parameter_table(parameters: tuple[Field, ...]) -> Table:
    return Table(PARAMETERS, _("Parameters"), parameters)


def _missing(cell: str) -> Text:
    if cell == NOT_MEASURED:
        return _("This reading is marked as not measured, but the method needs it.")
    return _("A value is missing.")


def _already_stored(column: Field, cells: list[Any]) -> bool:
    """One pass of one pattern over a whole column of plain numbers."""
    bounds = (column.above, column.below, column.at_least, column.at_most)
    if column.kind != "number" or any(bound is not None for bound in bounds):
        return False
    try:
        joined = "\n".join(cells) + "\n"
    except TypeError:
        return False
    return joined.count("\n") == len(cells) and bool(_ALL_STORED.fullmatch(joined))


def _numbers_as_text(cells: list[Any]) -> list[Any]:
    """So that one JSON integer among 600,000 samples does not send them all through the check of single values."""
    kinds = set(map(type, cells))
    return list(map(str, cells)) if kinds != {str} and kinds <= {str, int, float} else cells


def _clean_column(
    table: str, column: Field, written: list[Any], problems: list[Problem], parameters: Mapping[str, str] | None
) -> list[str]:
    written = _numbers_as_text(written)
    if _already_stored(column, written):
        return written
    seen: dict[str, str] = {}
    cells = []
    for position, value in enumerate(written, 1):
        cell = seen.get(value) if type(value) is str else None
        if cell is None:
            try:
                cell = column.clean(value) if parameters is None else column.clean_with_unit(value, parameters)
            except InputError as error:
                problems.append(Problem(error.problems[0].cause, table, position, column.name))
                if len(problems) >= MAX_PROBLEMS:
                    raise InputError(*problems) from None
                continue
            if type(value) is str:
                seen[value] = cell
        cells.append(cell)
    return cells


def clean_rows(table: Table, written: object, parameters: Mapping[str, str] | None = None) -> Rows:
    """Rows in their stored form. Refuses unknown columns and unreadable values, but not blanks.

    With the `parameters` that name their units, numbers may be written in units of their own.
    """
    if not isinstance(written, list | tuple):
        raise refusal(_("A table is a list of rows."), table=table.name)
    names = {column.name for column in table.columns}
    for position, row in enumerate(written, 1):
        if not isinstance(row, dict):
            raise refusal(_("A row is an object with a value for each column."), table=table.name, row=position)
        if not names.issuperset(row):
            try:
                table.column(next(name for name in row if name not in names))
            except InputError as error:
                raise InputError(replace(error.problems[0], row=position)) from None
    problems: list[Problem] = []
    columns = {
        column.name: _clean_column(table.name, column, [row.get(column.name) for row in written], problems, parameters)
        for column in table.columns
    }
    if problems:
        raise InputError(*sorted(problems, key=lambda problem: problem.row or 0))
    return Rows(table.name, columns)


def clean_parameters(
    parameters: tuple[Field, ...], written: Mapping[str, Any], known: Mapping[str, str] | None = None
) -> Cells:
    """With `known`, the parameters that hold where none is written, numbers may have units of their own."""
    if known is not None:
        words = clean_parameters(parameters, {one.name: written.get(one.name) for one in parameters if not one.numeric})
        known = with_defaults(parameters, known) | words
    try:
        return next(iter(clean_rows(parameter_table(parameters), [dict(written)], known).cells()), {})
    except InputError as error:
        raise InputError(*(replace(problem, row=None) for problem in error.problems)) from None


def _defaulted(table: Table, rows: Rows) -> Rows:
    defaults = {
        column.name: [cell or column.default for cell in rows.columns[column.name]]
        for column in table.columns
        if column.default is not None
    }
    return Rows(rows.table, {**rows.columns, **defaults})


def _gaps(table: Table, rows: Rows, parameters: Cells) -> Iterator[Problem]:
    if not applies(table, parameters):
        return
    if table.required and not len(rows):
        yield Problem(_("The table has no rows."), table.name)
    for column in table.columns:
        cells = rows.columns[column.name]
        if column.required and applies(column, parameters) and ("" in cells or NOT_MEASURED in cells):
            absent = ((position, cell) for position, cell in enumerate(cells, 1) if cell in _ABSENT)
            for _count, (position, cell) in zip(range(MAX_PROBLEMS), absent, strict=False):
                yield Problem(_missing(cell), table.name, position, column.name)


def read_calibration(
    fields: tuple[Field, ...], tables: Sequence[Table], document: Mapping[str, Any], *, unfinished: bool
) -> Calibration:
    parameters = with_defaults(fields, clean_parameters(fields, document.get("parameters", {})))
    written = document.get("tables", {})
    for name in written:
        find_table(tables, name)
    rows = {table.name: _defaulted(table, clean_rows(table, written.get(table.name, []))) for table in tables}
    if not unfinished:
        problems = [
            Problem(_missing(parameters.get(declared.name, "")), PARAMETERS, None, declared.name)
            for declared in fields
            if declared.required and applies(declared, parameters) and parameters.get(declared.name, "") in _ABSENT
        ]
        problems += [problem for table in tables for problem in _gaps(table, rows[table.name], parameters)]
        if problems:
            raise InputError(*problems[:MAX_PROBLEMS])
    return Calibration(Row(PARAMETERS, None, parameters), rows)


def find_table(tables: Sequence[Table], name: object) -> Table:
    for table in tables:
        if table.name == name:
            return table
    known = ", ".join(table.name for table in tables)
    raise refusal(_("Unknown name. Known names: %(known)s.", known=known), table=excerpt(name))
