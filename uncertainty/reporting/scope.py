"""Whether a result lies in the laboratory's accredited scope, and its CMC there."""

from collections.abc import Sequence
from decimal import Decimal

from uncertainty.gum.rounding import as_decimal, shortest
from uncertainty.procedures.base.statement import Point, Statement
from uncertainty.reporting.terms import ScopeLine
from uncertainty.units import comparable, convert


def cmc_at(scope: Sequence[ScopeLine], statement: Statement, point: Point) -> Decimal | None:
    """The best CMC of the lines that cover the point, in the value's unit and not rounded; None if no line does."""
    found = (_line_cmc(line, statement, point) for line in scope)
    return min((cmc for cmc in found if cmc is not None), default=None)


def _line_cmc(line: ScopeLine, statement: Statement, point: Point) -> Decimal | None:
    if statement.at and point.at is not None and comparable(statement.at.unit, line.unit):
        place, unit = shortest(point.at), statement.at.unit
    elif comparable(statement.value.unit, line.unit) and statement.kind in ("value", "response"):
        place, unit = shortest(point.value), statement.value.unit
    else:
        return None
    measured = convert(place, unit, line.unit)
    if not line.lowest <= measured <= line.highest:
        return None
    cmc = convert(line.absolute + line.relative * abs(measured), line.unit, unit, difference=True)
    if comparable(statement.value.unit, unit):
        return convert(cmc, unit, statement.value.unit, difference=True)
    return cmc * _sensitivity(statement, point)


def _sensitivity(statement: Statement, point: Point) -> Decimal:
    """Carries a CMC from the applied quantity to a signal: by their ratio for W, else by the slope at the point."""
    if point.sensitivity is not None:
        return abs(as_decimal(point.sensitivity))
    at = point.at or 0.0
    others = [(p.at - at, p.value - point.value) for p in statement.points if p.at is not None and p.at != at]
    if statement.relative or not others:
        return abs(as_decimal(point.value) / as_decimal(at)) if at else Decimal(0)
    run, rise = min(others, key=lambda step: abs(step[0]))
    return abs(shortest(rise / run, 12))
