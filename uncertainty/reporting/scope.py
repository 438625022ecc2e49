"""Whether a result lies in the laboratory's accredited scope, and its CMC there."""

from collections.abc import Sequence
from decimal import Decimal

from uncertainty.gum.rounding import as_decimal, shortest
from uncertainty.procedures.base.statement import Point, Statement
from uncertainty.reporting.terms import ScopeLine
from uncertainty.units import comparable, convert

# Mass, force, torque, pressure and length, whose zero means that nothing is applied.
_LOAD_UNITS = ("g", "N", "N*m", "Pa", "m")


def is_unloaded(statement: Statement, point: Point) -> bool:
    """Such a point is no measured load, so it needs no line of the scope. 0 °C and 0 V are measured like any other."""
    return statement.at is not None and point.at == 0 and any(comparable(statement.at.unit, x) for x in _LOAD_UNITS)


def cmc_of_value(scope: Sequence[ScopeLine], value: Decimal, unit: str) -> Decimal | None:
    """The best CMC of the lines that cover a value, in its unit and not rounded; None if no line does."""
    in_line_units = ((line, convert(value, unit, line.unit)) for line in scope if comparable(unit, line.unit))
    found = (
        convert(line.absolute + line.relative * abs(measured), line.unit, unit, difference=True)
        for line, measured in in_line_units
        if line.lowest <= measured <= line.highest
    )
    return min(found, default=None)


def cmc_at(scope: Sequence[ScopeLine], statement: Statement, point: Point) -> Decimal | None:
    """In the value's unit. A line is matched with the load if their units allow, or else with the value."""
    at, unit, found = statement.at, statement.value.unit, []
    if at and point.at is not None:
        if (cmc := cmc_of_value(scope, shortest(point.at), at.unit)) is not None:
            alike = comparable(unit, at.unit)
            found.append(
                convert(cmc, at.unit, unit, difference=True) if alike else cmc * abs(slope_at(statement, point))
            )
        scope = [line for line in scope if not comparable(at.unit, line.unit)]
    if (
        statement.kind in ("value", "response")
        and (cmc := cmc_of_value(scope, shortest(point.value), unit)) is not None
    ):
        found.append(cmc)
    return min(found, default=None)


def slope_at(statement: Statement, point: Point) -> Decimal:
    """Carries an amount of the applied quantity over to the value: by their ratio for W, else by the local slope."""
    at = point.at or 0.0
    if point.sensitivity is not None and not (statement.relative and at):
        return as_decimal(point.sensitivity)
    others = [(p.at - at, p.value - point.value) for p in statement.points if p.at is not None and p.at != at]
    if statement.relative or not others:
        return as_decimal(point.value) / as_decimal(at) if at else Decimal(0)
    run, rise = min(others, key=lambda step: abs(step[0]))
    return shortest(rise / run, 12)
