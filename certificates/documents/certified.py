"""A certificate's main table as the certified values of a standard."""

from dataclasses import dataclass
from decimal import Decimal

from uncertainty.gum.rounding import round_uncertainty
from uncertainty.reporting.scope import slope_at
from uncertainty.reporting.tables import ReportedPoint, ReportedTable
from uncertainty.units import comparable, convert


@dataclass(frozen=True)
class CertifiedRow:
    point: ReportedPoint
    nominal: Decimal  # what the standard shows
    value: Decimal  # what that stands for
    U: Decimal


def _row(table: ReportedTable, point: ReportedPoint, unit: str) -> CertifiedRow | None:
    """From the figures as printed. Where the certificate prints W, U is taken from that."""
    statement, applied = table.statement, None
    if statement.at and point.at is not None and comparable(statement.at.unit, unit):
        applied = convert(point.at, statement.at.unit, unit)
    if statement.kind == "response":
        slope = abs(slope_at(statement, point.computed))
        if applied is None or statement.at is None or not slope:
            return None
        U = abs(applied) * point.W / 100 if point.W is not None else None
        scaled = round_uncertainty(point.stated_U / float(slope))  # as the certificate prints U(x)
        return CertifiedRow(point, applied, applied, U or convert(scaled, statement.at.unit, unit, difference=True))
    if not comparable(statement.value.unit, unit):
        return None
    printed = point.U if point.W is None else (abs(point.value) * point.W / 100).normalize()
    U = convert(printed, statement.value.unit, unit, difference=True)
    if statement.kind == "value":
        value = convert(point.value, statement.value.unit, unit)
        return CertifiedRow(point, value if applied is None else applied, value, U)
    if applied is None:
        return None
    difference = convert(point.value, statement.value.unit, unit, difference=True)
    return CertifiedRow(point, applied + (difference if statement.kind == "error" else -difference), applied, U)


def certified_rows(table: ReportedTable, unit: str) -> list[CertifiedRow]:
    """In that unit; none where the results cannot be given in it."""
    return [row for point in table.points if (row := _row(table, point, unit))]
