"""The figures of certificates in format 1, which release 0.1.0 issued and which do not store what they printed.

This repeats that release's rules, faults included, so that pages and exports say what the sealed PDF says. Do not mend
it. If a rule that it shares with `figures` changes, copy the old one here.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from uncertainty.gum import rounding
from uncertainty.gum.coverage import whole_dof
from uncertainty.procedures.base.statement import Extra, Point, Statement
from uncertainty.reporting.conformity import Coverage, decide
from uncertainty.reporting.format_1_units import cmc_at, comparable, convert
from uncertainty.reporting.rounding import round_not_below_cmc
from uncertainty.reporting.tables import ReportedPoint, ReportedTable
from uncertainty.reporting.terms import Specification, Terms
from uncertainty.reporting.tolerance import Limits, tests_the_value


def round_and_decide(statements: Sequence[Statement], terms: Terms) -> list[ReportedTable]:
    tables = []
    for index, statement in enumerate(statements):
        specification = terms.specification if _applies(terms.specification, index, statement) else None
        points = (_point(statement, point, terms, specification) for point in statement.points)
        tables.append(ReportedTable(statement, tuple(points)))
    return tables


def _exact(value: float) -> Decimal:
    """As a Decimal it is rounded with no allowance for the noise of a subtraction."""
    return Decimal(f"{value:.15g}")


def _beside(value: float, U: Decimal) -> Decimal:
    return rounding.to_place(_exact(value), int(U.as_tuple().exponent)) if U else _exact(value).normalize()


def _point(statement: Statement, point: Point, terms: Terms, specification: Specification | None) -> ReportedPoint:
    cmc = cmc_at(terms.scope or (), statement, point)
    floor, size = cmc or Decimal(0), abs(_exact(point.value))
    exact_U = max(_exact(point.U), floor)
    U, k = round_not_below_cmc(exact_U, floor), rounding.to_place(_exact(point.k), -2)
    k, dof = Decimal(2) if k == 2 else k, None if point.dof is None else int(whole_dof(point.dof))
    decision = None
    if specification and point.tested is not None:
        lower, upper = (_limit(x, specification, statement, point) for x in (specification.lower, specification.upper))
        coverage = Coverage(below=U, above=U, u=float(U / k), dof=dof)
        decision = decide(specification, _beside(point.tested, U), coverage, Limits(lower, upper))
    return ReportedPoint(
        computed=point,
        at=None if point.at is None else rounding.shortest(_exact(point.at)),
        value=_beside(point.value, U),
        U=U,
        W=round_not_below_cmc(exact_U * 100 / size, floor * 100 / size) if statement.relative and size else None,
        k=k,
        dof=dof,
        cmc=cmc,
        raised=rounding.shortest(_exact(point.U), 12) < rounding.shortest(floor, 12),
        outside_scope=terms.scope is not None and cmc is None,
        decision=decision,
        extras=tuple(_extra(extra, replace(point, U=float(exact_U)), U) for extra in statement.extras),
    )


def _extra(extra: Extra, point: Point, U: Decimal) -> Decimal | str | None:
    value = extra.of(point)
    if value is None or isinstance(value, str):
        return value
    rounded = {
        "value": _beside(value, U),
        "uncertainty": rounding.round_uncertainty(_exact(value)),
        "percent": rounding.percent(_exact(value)),
        "significant": rounding.significant(_exact(value), extra.digits),
    }
    return rounded.get(extra.style, rounding.shortest(_exact(value)))


def _applies(specification: Specification | None, index: int, statement: Statement) -> bool:
    if specification is None or statement.tested is None or specification.statement not in (None, index):
        return False
    if specification.relative:
        alike = statement.at is not None and comparable(statement.at.unit, statement.value.unit)
        return (alike or statement.kind in ("value", "response")) and not tests_the_value(statement)
    return not specification.unit or comparable(statement.value.unit, specification.unit)


def _limit(limit: Decimal | None, specification: Specification, statement: Statement, point: Point) -> Decimal | None:
    unit, shortest = statement.value.unit, rounding.shortest
    if limit is None or (not specification.relative and specification.unit in ("", unit)):
        return limit
    if not specification.relative:
        return shortest(convert(limit, specification.unit, unit, difference=not tests_the_value(statement)))
    if statement.at and point.at is not None and comparable(statement.at.unit, unit):
        return shortest(limit * abs(convert(shortest(point.at), statement.at.unit, unit)))
    return shortest(limit * abs(shortest(point.value)), 4)
