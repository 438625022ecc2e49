"""The figures that a certificate reports. The PDF, the DCC, exports and release checks all read these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from uncertainty.errors import refusal
from uncertainty.gum.coverage import whole_dof
from uncertainty.gum.rounding import as_decimal, percent, round_uncertainty, shortest, significant
from uncertainty.procedures.base.statement import Extra, Point, Statement
from uncertainty.reporting.conformity import Decision, decide, worst
from uncertainty.reporting.rounding import round_coverage_factor, round_not_below_cmc, round_to_uncertainty
from uncertainty.reporting.scope import cmc_at
from uncertainty.reporting.terms import NO_TERMS, ScopeLine, Specification, Terms
from uncertainty.reporting.tolerance import applies_to, limits_at, tests_the_value
from uncertainty.text import _


@dataclass(frozen=True, kw_only=True)
class ReportedPoint:
    """Every Decimal here is rounded, and is printed digit for digit."""

    computed: Point  # as the method gave it
    at: Decimal | None
    value: Decimal
    U: Decimal
    W: Decimal | None  # in %, for a relative statement
    k: Decimal
    dof: int | None
    cmc: Decimal | None  # in the value's unit, not rounded
    raised: bool  # the computed U was below the CMC
    outside_scope: bool
    decision: Decision | None
    extras: tuple[Decimal | str | None, ...]

    @property
    def label(self) -> str:
        return self.computed.label

    @property
    def details(self) -> Any:
        return self.computed.details

    @property
    def coverage_percent(self) -> Decimal:
        return shortest(self.computed.coverage_probability).scaleb(2)


@dataclass(frozen=True)
class ReportedTable:
    statement: Statement
    points: tuple[ReportedPoint, ...]

    @property
    def title(self) -> str:
        return self.statement.title

    @property
    def raised(self) -> list[ReportedPoint]:
        return [point for point in self.points if point.raised]

    @property
    def outside_scope(self) -> list[ReportedPoint]:
        return [point for point in self.points if point.outside_scope]

    @property
    def tests_the_value(self) -> bool:
        """Whether a tolerance applies to the value itself, not to a difference."""
        return tests_the_value(self.statement)

    @property
    def outcome(self) -> str | None:
        return worst(point.decision.outcome for point in self.points if point.decision)

    @property
    def declared(self) -> tuple[Decimal, Decimal, Decimal] | None:
        """(from, to, the largest U or W between them), where the method declares one figure for a range."""
        if self.statement.declared_from is None:
            return None
        start = shortest(self.statement.declared_from)
        covered = [
            (point.at, figure)
            for point in self.points
            if point.at is not None
            and point.at >= start
            and (figure := point.W if self.statement.relative else point.U) is not None
        ]
        if not covered:
            return None
        places, figures = zip(*covered, strict=True)
        return min(places), max(places), max(figures)


def round_and_decide(statements: Sequence[Statement], terms: Terms = NO_TERMS) -> list[ReportedTable]:
    """Raises U to the CMC, marks what is outside the scope, rounds once and decides conformity.

    Refuses a specification that applies to none of the results.
    """
    tables, specification = [], terms.specification
    for index, statement in enumerate(statements):
        judged = specification if specification and applies_to(specification, index, statement) else None
        points = tuple(_report_point(statement, point, terms.scope, judged) for point in statement.points)
        tables.append(ReportedTable(statement, points))
    if specification and not overall_outcome(tables):
        raise refusal(_("The tolerance applies to none of these results. Check its unit, and whether it is relative."))
    return tables


def overall_outcome(tables: Sequence[ReportedTable]) -> str | None:
    return worst(outcome for table in tables if (outcome := table.outcome))


def _report_point(
    statement: Statement, point: Point, scope: Sequence[ScopeLine] | None, specification: Specification | None
) -> ReportedPoint:
    cmc = cmc_at(scope or (), statement, point)
    computed_U, floor = as_decimal(point.U), cmc or Decimal(0)
    exact_U = max(computed_U, floor)
    U, k = round_not_below_cmc(exact_U, floor), round_coverage_factor(point.k)
    size = abs(as_decimal(point.value))
    dof = None if point.dof is None else int(whole_dof(point.dof))
    decision = None
    if specification and point.tested is not None:
        tested, (lower, upper) = round_to_uncertainty(point.tested, U), limits_at(specification, statement, point)
        decision = decide(specification, tested=tested, U=U, k=k, dof=dof, lower=lower, upper=upper)
    with_cmc = replace(point, U=float(exact_U))
    return ReportedPoint(
        computed=point,
        at=None if point.at is None else shortest(point.at),
        value=round_to_uncertainty(point.value, U),
        U=U,
        W=round_not_below_cmc(exact_U * 100 / size, floor * 100 / size) if statement.relative and size else None,
        k=k,
        dof=dof,
        cmc=cmc,
        raised=shortest(computed_U, 12) < shortest(floor, 12),
        outside_scope=scope is not None and cmc is None,
        decision=decision,
        extras=tuple(_round_extra(extra, with_cmc, U) for extra in statement.extras),
    )


def _round_extra(extra: Extra, point: Point, U: Decimal) -> Decimal | str | None:
    value = extra.of(point)
    if value is None or isinstance(value, str):
        return value
    if extra.style == "value":
        return round_to_uncertainty(value, U)
    if extra.style == "uncertainty":
        return round_uncertainty(value)
    if extra.style == "percent":
        return percent(value)
    return significant(value, extra.digits) if extra.style == "significant" else shortest(value)
