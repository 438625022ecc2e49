"""A certificate's main table in a few numbers, for drift plots and for a standard that is calibrated here."""

from decimal import Decimal
from typing import Any

from certificates.documents.content import Content
from uncertainty.gum.rounding import significant
from uncertainty.procedures.base.declaration import Cells
from uncertainty.procedures.base.statement import Quantity
from uncertainty.reporting.figures import ReportedPoint, ReportedTable
from uncertainty.text import Text
from uncertainty.units import comparable, convert


def _stored(quantity: Quantity) -> dict[str, Any]:
    label = quantity.label.to_json() if isinstance(quantity.label, Text) else quantity.label
    return {"label": label, "symbol": quantity.symbol, "unit": quantity.unit}


def quantity_from(stored: dict[str, Any]) -> Quantity:
    label = Text.from_json(stored["label"]) if isinstance(stored["label"], dict) else stored["label"]
    return Quantity(label, stored["symbol"], stored["unit"])


def _text(number: Decimal) -> str:
    return format(number, "f")


def summary(content: Content) -> dict[str, Any]:
    """`points` holds [at, value, U] as printed."""
    table = content.tables[0]
    statement = table.statement
    return {
        "at": statement.at and _stored(statement.at),
        "value": _stored(statement.value),
        "points": [[None if p.at is None else _text(p.at), _text(p.value), _text(p.U)] for p in table.points],
    }


def _certified(table: ReportedTable, point: ReportedPoint, unit: str) -> tuple[Decimal, Decimal, Decimal] | None:
    """(nominal value, certified value, U) in the standard's unit; None if the point does not convert to it."""
    statement = table.statement
    applied = None
    if statement.at and point.at is not None and comparable(statement.at.unit, unit):
        applied = convert(point.at, statement.at.unit, unit)
    if statement.kind == "response":
        slope = point.computed.sensitivity or (point.at and point.computed.value / float(point.at))
        if applied is None or statement.at is None or not slope:
            return None
        U = abs(applied) * point.W / 100 if point.W is not None else None
        scaled = significant(float(point.U) / abs(float(slope)), 3)
        return applied, applied, U or convert(scaled, statement.at.unit, unit, difference=True)
    if not comparable(statement.value.unit, unit):
        return None
    U = convert(point.U, statement.value.unit, unit, difference=True)
    if statement.kind == "value":
        value = convert(point.value, statement.value.unit, unit)
        return value if applied is None else applied, value, U
    if applied is None:
        return None
    difference = convert(point.value, statement.value.unit, unit, difference=True)
    return applied + (difference if statement.kind == "error" else -difference), applied, U


def certified_values(content: Content, unit: str) -> list[Cells]:
    """The printed results as rows of a standard's certificate."""
    table = content.tables[0]
    return [
        dict(zip(("nominal", "value", "U", "k"), map(_text, (*found, point.k)), strict=True))
        | ({"dof": str(point.dof)} if point.dof else {})
        for point in table.points
        if (found := _certified(table, point, unit))
    ]
