"""Which results a customer's tolerance applies to, and its limits at each of them."""

from decimal import Decimal

from uncertainty.gum.rounding import shortest
from uncertainty.procedures.base.statement import Point, Statement
from uncertainty.reporting.terms import Specification
from uncertainty.units import comparable, convert

Limits = tuple[Decimal | None, Decimal | None]


def tests_the_value(statement: Statement) -> bool:
    """Whether a tolerance applies to the value itself, not to a difference."""
    return statement.kind in ("value", "response") and all(point.tested == point.value for point in statement.points)


def _has_reference_value(statement: Statement) -> bool:
    return statement.at is not None and comparable(statement.at.unit, statement.value.unit)


def applies_to(specification: Specification, index: int, statement: Statement) -> bool:
    if statement.tested is None or specification.statement not in (None, index):
        return False
    if specification.relative:
        has_size = _has_reference_value(statement) or statement.kind in ("value", "response")
        return has_size and not tests_the_value(statement)
    return not specification.unit or comparable(statement.value.unit, specification.unit)


def limits_at(specification: Specification, statement: Statement, point: Point) -> Limits:
    """The lower and the upper limit, in the value's unit."""
    lower, upper = (
        None if limit is None else _limit(limit, specification, statement, point)
        for limit in (specification.lower, specification.upper)
    )
    return lower, upper


def _limit(limit: Decimal, specification: Specification, statement: Statement, point: Point) -> Decimal:
    unit = statement.value.unit
    if not specification.relative:
        if specification.unit in ("", unit):
            return limit
        return shortest(convert(limit, specification.unit, unit, difference=not tests_the_value(statement)))
    if statement.at and point.at is not None and _has_reference_value(statement):
        return shortest(limit * abs(convert(shortest(point.at), statement.at.unit, unit)))
    return shortest(limit * abs(shortest(point.value)), 4)
