"""Reported figures as JSON, so that an issued certificate reads what it printed and rounds or decides nothing again.

A method still names its result tables and gives their unrounded points, in the order in which they were stored.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

import msgspec

from uncertainty.procedures.base.statement import Extra, Point, Quantity, Statement
from uncertainty.procedures.base.supporting import Column, SupportingTable
from uncertainty.reporting.conformity import Decision
from uncertainty.reporting.tables import Interval, ReportedPoint, ReportedTable
from uncertainty.text import Text

Figures = dict[str, Any]
# The fields of a ReportedPoint that are stored as cells.
_CELLS = ("at", "value", "U", "W", "k", "dof", "cmc", "raised", "outside_scope", "mean", "undecided")


def _stored_cell(cell: object) -> Any:
    """A Decimal becomes its text, which keeps its zeros. Words go into an object, so that they are told from it."""
    if isinstance(cell, Text):
        return {"id": cell.message_id, "arguments": {name: _stored_cell(one) for name, one in cell.arguments.items()}}
    if isinstance(cell, Decimal):
        return str(cell)
    return cell if isinstance(cell, int | float | None) else {"words": str(cell)}


def _cell(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return Decimal(stored) if isinstance(stored, str) else stored
    if "words" in stored:
        return stored["words"]
    return Text(stored["id"], **{name: _cell(one) for name, one in stored["arguments"].items()})


def _stored_quantity(quantity: Quantity) -> dict[str, Any]:
    return {name: _stored_cell(part) for name, part in vars(quantity).items()}


def _quantity(stored: dict[str, Any]) -> Quantity:
    return Quantity(**{name: _cell(part) for name, part in stored.items()})


def _stored_decision(decision: Decision) -> dict[str, Any]:
    return dict(msgspec.to_builtins(replace(decision, label="")), label=_stored_cell(decision.label))


def _decision(stored: dict[str, Any]) -> Decision:
    return replace(msgspec.convert(stored | {"label": ""}, Decision), label=_cell(stored["label"]))


def _stored_point(point: ReportedPoint) -> dict[str, Any]:
    return {name: _stored_cell(getattr(point, name)) for name in _CELLS} | {
        "extras": list(map(_stored_cell, point.extras)),
        "interval": point.interval and list(map(str, point.interval)),
        "decision": point.decision and _stored_decision(point.decision),
        "singles": list(map(_stored_decision, point.singles)),
    }


def _point(stored: dict[str, Any], computed: Point) -> ReportedPoint:
    return ReportedPoint(
        computed=computed,
        **{name: _cell(stored[name]) for name in _CELLS},
        extras=tuple(map(_cell, stored["extras"])),
        interval=Interval(*map(Decimal, stored["interval"])) if stored["interval"] else None,
        decision=stored["decision"] and _decision(stored["decision"]),
        singles=tuple(map(_decision, stored["singles"])),
    )


def _stored_table(table: ReportedTable) -> dict[str, Any]:
    extras = [{"quantity": _stored_quantity(one.quantity), "style": one.style} for one in table.statement.extras]
    return {"extras": extras, "points": list(map(_stored_point, table.points))}


def _table(stored: dict[str, Any], statement: Statement) -> ReportedTable:
    extras = [Extra(_quantity(one["quantity"]), lambda _point: None, one["style"]) for one in stored["extras"]]
    points = (_point(*pair) for pair in zip(stored["points"], statement.points, strict=True))
    return ReportedTable(replace(statement, extras=extras), tuple(points))


def _stored_column(column: Column) -> dict[str, Any]:
    return {
        "quantity": _stored_quantity(column.quantity),
        "cells": list(map(_stored_cell, column.cells)),
        "marks": list(column.marks),
        "notation": column.notation,
        "units": list(column.units),
    }


def _column(stored: dict[str, Any]) -> Column:
    return Column(**stored | {"quantity": _quantity(stored["quantity"]), "cells": list(map(_cell, stored["cells"]))})


def _stored_supporting_table(table: SupportingTable) -> dict[str, Any]:
    return vars(table) | {"title": _stored_cell(table.title), "columns": list(map(_stored_column, table.columns))}


def stored_figures(tables: Sequence[ReportedTable], supporting_tables: Sequence[SupportingTable]) -> Figures:
    return {
        "tables": list(map(_stored_table, tables)),
        "supporting_tables": list(map(_stored_supporting_table, supporting_tables)),
    }


def tables_from(figures: Figures, statements: Sequence[Statement]) -> list[ReportedTable]:
    return [_table(*pair) for pair in zip(figures["tables"], statements, strict=True)]


def supporting_tables_from(figures: Figures) -> list[SupportingTable]:
    return [
        SupportingTable(**table | {"title": _cell(table["title"]), "columns": list(map(_column, table["columns"]))})
        for table in figures["supporting_tables"]
    ]
