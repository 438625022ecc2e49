"""The workbench's form as it was typed. It is read into a document, and shown again with its errors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, Self

from django.http import QueryDict

from laboratory.formats import comma_is_local
from uncertainty.decimals import decimal_text, shifted
from uncertainty.errors import PARAMETERS, InputError, Problem
from uncertainty.procedures.base.calibration import MAX_PROBLEMS
from uncertainty.procedures.base.declaration import SHOWN_PLACES, Cells, Field, Table
from uncertainty.procedures.base.document import Document
from uncertainty.procedures.budget import PROCEDURE
from uncertainty.procedures.budget.inputs import CORRELATIONS, INPUTS, OBSERVATIONS, OUTPUTS, POINTS, STANDARD
from uncertainty.text import _, plain
from uncertainty.workbench.own_units import in_unit_of_row, observations, with_units_adopted
from uncertainty.workbench.points import long_rows, wide_text

# A row of `observations` holds a whole series here, and `points` is one text.
GRIDS = (OUTPUTS, INPUTS, OBSERVATIONS, CORRELATIONS, STANDARD)
_YES_NO = {"false": _("no"), "true": _("yes")}


@dataclass(frozen=True)
class Cell:
    """One control of the page."""

    name: str
    declared: Field
    text: str
    invalid: bool = False

    @property
    def options(self) -> list[tuple[str, str]]:
        choices = _YES_NO if self.declared.kind == "boolean" else self.declared.choices
        blank = [("", "")] if choices and self.declared.default is None else []
        return blank + list(choices.items())


def _shown(declared: Field, written: object) -> str:
    stored = declared.clean(written)
    if stored and declared.shown_as:
        stored = shifted(stored, SHOWN_PLACES[declared.shown_as])
    return stored.replace(".", ",") if declared.numeric and comma_is_local() else stored


def _stored(declared: Field, text: str) -> str:
    if not (declared.shown_as and text.strip()):
        return declared.clean(text, comma_is_decimal=comma_is_local())
    places, number = SHOWN_PLACES[declared.shown_as], decimal_text(text, comma_is_decimal=comma_is_local())
    low, high = (shifted(str(limit), places) for limit in (declared.at_least, declared.at_most))
    return shifted(replace(declared, at_least=low, at_most=high).clean(number), -places)


def _shown_row(table: Table, row: Mapping[str, Any]) -> Cells:
    return {name: text for name, cell in row.items() if (text := _shown(table.column(name), cell))}


def _is_blank(table: Table, row: Cells) -> bool:
    return all(text.strip() in ("", table.column(name).default) for name, text in row.items())


@dataclass
class Draft:
    parameters: Cells = field(default_factory=dict)
    grids: dict[str, list[Cells]] = field(default_factory=lambda: {table.name: [] for table in GRIDS})
    points: str = ""
    problems: list[Problem] = field(default_factory=list)  # by the rows of the page and the lines of the text
    _origins: dict[str, list[int]] = field(default_factory=dict)  # the row or line of each row of the document

    @classmethod
    def posted(cls, data: QueryDict) -> Self:
        draft = cls({each.name: data.get(f"{PARAMETERS}.{each.name}", "") for each in PROCEDURE.parameters})
        draft.points = data.get("points", "")
        for table in GRIDS:
            names = [column.name for column in table.columns]
            texts = zip_longest(*(data.getlist(f"{table.name}.{name}") for name in names), fillvalue="")
            rows = (dict(zip(names, row, strict=True)) for row in texts)
            draft.grids[table.name] = [row for row in rows if not _is_blank(table, row)]
        return draft

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> Self:
        tables = {
            table.name: [_shown_row(table, row) for row in document["tables"].get(table.name, [])]
            for table in (*GRIDS, POINTS)
        }
        series: dict[tuple[str, ...], Cells] = {}
        for row in tables[OBSERVATIONS.name]:
            first = series.setdefault(tuple(row.get(name, "") for name in ("name", "unit", "group")), row)
            if first is not row:
                first["value"] += " " + row["value"]
        points = wide_text(tables.pop(POINTS.name))
        parameters = _shown_row(PROCEDURE.table(PARAMETERS), document["parameters"])
        return cls(parameters, tables | {OBSERVATIONS.name: list(series.values())}, points)

    def _typed_rows(self, table: Table) -> Iterator[tuple[int, Cells]]:
        if table is POINTS:
            try:
                yield from long_rows(self.points)
            except InputError as error:
                self.problems += error.problems
            return
        for position, row in enumerate(self.grids[table.name], 1):
            if table is OBSERVATIONS:
                values = observations(row.get("value", ""))
                yield from ((position, row | {"value": value}) for value in values)
            else:
                yield position, row

    def _stored_row(self, table: Table, position: int | None, row: Cells) -> Cells:
        cells, row = {}, with_units_adopted(table, row)
        for name, text in row.items():
            try:
                cells[name] = _stored(table.column(name), in_unit_of_row(table.column(name), text, row))
            except InputError as error:
                self.problems.append(Problem(error.problems[0].cause, table.name, position, name))
        return {name: cell for name, cell in cells.items() if cell not in ("", table.column(name).default)}

    def document(self) -> Document | None:
        """None if anything cannot be read; `problems` then says what."""
        tables = {}
        for table in (*GRIDS, POINTS):
            typed = list(self._typed_rows(table))
            self._origins[table.name] = [position for position, _row in typed]
            if typed:
                tables[table.name] = [self._stored_row(table, position, row) for position, row in typed]
        parameters = self._stored_row(PROCEDURE.table(PARAMETERS), None, self.parameters)
        return None if self.problems else {"procedure": PROCEDURE.slug, "parameters": parameters, "tables": tables}

    def add_problems(self, error: InputError) -> None:
        """Adds the problems that were found in `document()`, each at the row or line where it was typed."""
        for problem in error.problems:
            origins = self._origins.get(problem.table or "")
            self.problems.append(replace(problem, row=origins[problem.row - 1]) if origins and problem.row else problem)

    def messages(self, table: str | None, row: int | None = None) -> list[str]:
        found = [problem for problem in self.problems[:MAX_PROBLEMS] if (problem.table, problem.row) == (table, row)]
        return list(dict.fromkeys(map(_with_column, found)))

    def _cells(self, table: Table, position: int | None, row: Cells) -> list[Cell]:
        wrong = {problem.column for problem in self.problems if (problem.table, problem.row) == (table.name, position)}
        return [
            Cell(f"{table.name}.{column.name}", column, row.get(column.name) or "", column.name in wrong)
            for column in table.columns
        ]

    def context(self) -> dict[str, Any]:
        defaults = {each.name: _shown(each, each.default) for each in PROCEDURE.parameters}
        typed = {name: text for name, text in self.parameters.items() if text}
        grids = {
            table.name: {
                "table": table,
                "filled": bool(self.grids[table.name]),
                "errors": self.messages(table.name),
                "rows": [
                    {"cells": self._cells(table, position, row), "errors": self.messages(table.name, position)}
                    for position, row in enumerate([*self.grids[table.name], {}], 1)
                ],
            }
            for table in GRIDS
        }
        at_points = [problem for problem in self.problems[:MAX_PROBLEMS] if problem.table == POINTS.name]
        return {
            "grids": grids,
            "parameters": {
                cell.declared.name: {"cell": cell, "errors": self._parameter_errors(cell.declared.name)}
                for cell in self._cells(PROCEDURE.table(PARAMETERS), None, defaults | typed)
            },
            "points": self.points,
            "point_errors": list(dict.fromkeys(map(_with_line, at_points))),
            "other_errors": self.messages(None),
            "refused": bool(self.problems),
        }

    def _parameter_errors(self, name: str) -> list[str]:
        return [plain(each.cause) for each in self.problems if (each.table, each.column) == (PARAMETERS, name)]


def _with_column(problem: Problem) -> str:
    if not (problem.table and problem.column):
        return plain(problem.cause)
    return f"{plain(PROCEDURE.table(problem.table).column(problem.column).label)}: {plain(problem.cause)}"


def _with_line(problem: Problem) -> str:
    return plain(
        _("Line %(number)s: %(cause)s", number=problem.row, cause=problem.cause) if problem.row else problem.cause
    )
