"""The points as a certificate states them. PDF, DCC, exports and release checks all read `state`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from uncertainty.errors import refusal
from uncertainty.gum.coverage import whole_dof
from uncertainty.gum.rounding import round_uncertainty, significant, to_place
from uncertainty.presentation.conformity import Decision, decide, worst
from uncertainty.presentation.terms import NO_TERMS, ScopeLine, Specification, Terms
from uncertainty.procedures.base.statement import Extra, Point, Quantity, Statement
from uncertainty.text import _
from uncertainty.units import comparable, convert

# A load or reference value is shown with the digits that it needs, up to this many.
AT_DIGITS = 10


@dataclass(frozen=True, kw_only=True)
class StatedPoint:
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
    def details(self) -> Mapping[str, Any]:
        return self.computed.details


@dataclass(frozen=True)
class StatedTable:
    statement: Statement
    points: tuple[StatedPoint, ...]

    @property
    def title(self) -> str:
        return self.statement.title

    @property
    def raised(self) -> list[StatedPoint]:
        return [point for point in self.points if point.raised]

    @property
    def outside_scope(self) -> list[StatedPoint]:
        return [point for point in self.points if point.outside_scope]

    @property
    def tests_the_value(self) -> bool:
        """Whether a tolerance applies to the value itself, not to a difference."""
        return _tests_the_value(self.statement)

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


def state(statements: Sequence[Statement], terms: Terms = NO_TERMS) -> list[StatedTable]:
    """Raises U to the CMC, marks what is outside the scope, rounds once and decides conformity.

    Refuses a specification that applies to none of the results.
    """
    tables = []
    for index, statement in enumerate(statements):
        judged = terms.specification if _applies(terms.specification, index, statement) else None
        points = tuple(_stated(statement, point, terms.scope, judged) for point in statement.points)
        tables.append(StatedTable(statement, points))
    if terms.specification and not overall_outcome(tables):
        raise refusal(_("The tolerance applies to none of these results. Check its unit, and whether it is relative."))
    return tables


def overall_outcome(tables: Sequence[StatedTable]) -> str | None:
    return worst(outcome for table in tables if (outcome := table.outcome))


def shortest(value: float | Decimal, digits: int = AT_DIGITS) -> Decimal:
    return significant(value, digits).normalize()


def _stated(
    statement: Statement, point: Point, scope: Sequence[ScopeLine] | None, specification: Specification | None
) -> StatedPoint:
    capabilities = [cmc for line in scope or () if (cmc := _capability(line, statement, point)) is not None]
    cmc = min(capabilities, default=None)
    computed_U = shortest(point.U, 15)
    floor = cmc or Decimal(0)
    exact_U = max(computed_U, floor)
    U = _not_below(exact_U, floor)
    size = abs(shortest(point.value, 15))
    k = Decimal(2) if to_place(point.k, -2) == 2 else to_place(point.k, -2)
    dof = None if point.dof is None else int(whole_dof(point.dof))
    decision = None
    if specification and point.tested is not None:
        lower, upper = (_limit(limit, specification, statement, point) for limit in _limits(specification))
        decision = decide(specification, tested=_beside(point.tested, U), U=U, k=k, dof=dof, lower=lower, upper=upper)
    as_printed = replace(point, U=float(exact_U))
    return StatedPoint(
        computed=point,
        at=None if point.at is None else shortest(point.at),
        value=_beside(point.value, U),
        U=U,
        W=_not_below(exact_U * 100 / size, floor * 100 / size) if statement.relative and size else None,
        k=k,
        dof=dof,
        cmc=cmc,
        raised=shortest(computed_U, 12) < shortest(floor, 12),
        outside_scope=scope is not None and cmc is None,
        decision=decision,
        extras=tuple(_extra(extra, as_printed, U) for extra in statement.extras),
    )


def _not_below(U: Decimal, floor: Decimal) -> Decimal:
    """Two significant digits, and one step up where rounding would go below the CMC (ILAC P14 5.5)."""
    rounded = round_uncertainty(U)
    if rounded >= shortest(floor, 12):
        return rounded
    return round_uncertainty(rounded + Decimal(1).scaleb(int(rounded.as_tuple().exponent)))


def _beside(value: float, U: Decimal) -> Decimal:
    return to_place(value, int(U.as_tuple().exponent)) if U else shortest(value, 15)


def _extra(extra: Extra, point: Point, U: Decimal) -> Decimal | str | None:
    value = extra.of(point)
    if value is None or isinstance(value, str):
        return value
    if extra.style == "value":
        return _beside(value, U)
    if extra.style == "uncertainty":
        return round_uncertainty(value)
    if extra.style == "percent":
        return round_uncertainty(value).scaleb(2) if value else Decimal(0)
    return significant(value, extra.digits) if extra.style == "significant" else shortest(value)


def _in_unit(quantity: Quantity | None, unit: str) -> bool:
    return quantity is not None and comparable(quantity.unit, unit)


def _capability(line: ScopeLine, statement: Statement, point: Point) -> Decimal | None:
    """The line's CMC at this point, in the value's unit; None if the line does not cover the point."""
    if statement.at and point.at is not None and _in_unit(statement.at, line.unit):
        place, unit = shortest(point.at), statement.at.unit
    elif _in_unit(statement.value, line.unit) and statement.kind in ("value", "response"):
        place, unit = shortest(point.value), statement.value.unit
    else:
        return None
    measured = convert(place, unit, line.unit)
    if not line.lowest <= measured <= line.highest:
        return None
    cmc = convert(line.absolute + line.relative * abs(measured), line.unit, unit, difference=True)
    if _in_unit(statement.value, unit):
        return convert(cmc, unit, statement.value.unit, difference=True)
    return cmc * _sensitivity(statement, point)


def _sensitivity(statement: Statement, point: Point) -> Decimal:
    """Carries a CMC from the applied quantity to a signal: by their ratio for W, else by the slope at the point."""
    if point.sensitivity is not None:
        return abs(shortest(point.sensitivity, 15))
    at = point.at or 0.0
    others = [(p.at - at, p.value - point.value) for p in statement.points if p.at is not None and p.at != at]
    if statement.relative or not others:
        return abs(shortest(point.value, 15) / shortest(at, 15)) if at else Decimal(0)
    run, rise = min(others, key=lambda step: abs(step[0]))
    return abs(shortest(rise / run, 12))


def _tests_the_value(statement: Statement) -> bool:
    return statement.kind in ("value", "response") and all(point.tested == point.value for point in statement.points)


def _applies(specification: Specification | None, index: int, statement: Statement) -> bool:
    if specification is None or statement.tested is None or specification.statement not in (None, index):
        return False
    if specification.relative:
        has_reference = _in_unit(statement.at, statement.value.unit) or statement.kind in ("value", "response")
        return has_reference and not _tests_the_value(statement)
    return not specification.unit or _in_unit(statement.value, specification.unit)


def _limits(specification: Specification) -> tuple[Decimal | None, Decimal | None]:
    return specification.lower, specification.upper


def _limit(limit: Decimal | None, specification: Specification, statement: Statement, point: Point) -> Decimal | None:
    """A tolerance limit in the value's unit."""
    unit = statement.value.unit
    if limit is None:
        return None
    if not specification.relative:
        if specification.unit in ("", unit):
            return limit
        return shortest(convert(limit, specification.unit, unit, difference=not _tests_the_value(statement)))
    if statement.at and point.at is not None and _in_unit(statement.at, unit):
        return shortest(limit * abs(convert(shortest(point.at), statement.at.unit, unit)))
    return shortest(limit * abs(shortest(point.value)), 4)
