"""The figures of a budget table, rounded for print."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uncertainty.gum.rounding import round_uncertainty, shortest, significant, to_place
from uncertainty.procedures.base.statement import Point, Statement


@dataclass(frozen=True, kw_only=True)
class ReportedLine:
    quantity: str
    symbol: str
    estimate: Decimal
    unit: str
    distribution: str
    u: Decimal
    u_unit: str
    sensitivity: Decimal
    contribution: Decimal
    dof: Decimal | None  # None is infinite
    share: Decimal | None  # in %


@dataclass(frozen=True, kw_only=True)
class Totals:
    combined: Decimal
    expanded: Decimal
    k: Decimal
    dof: Decimal | None


@dataclass(frozen=True, kw_only=True)
class ReportedBudget:
    lines: tuple[ReportedLine, ...]
    unit: str  # of the contributions and the totals
    relative: bool
    totals: Totals | None


def _round_dof(dof: float | None) -> Decimal | None:
    return None if dof is None else to_place(dof, -1).normalize()


def _round_line(line: Mapping[str, Any], relative: bool) -> ReportedLine:
    unit, u = line.get("unit", ""), significant(line["u"], 3)
    estimate = shortest(line.get("estimate", 0.0))
    if u and int(estimate.as_tuple().exponent) < int(u.as_tuple().exponent):
        estimate = to_place(estimate, int(u.as_tuple().exponent))
    in_percent = relative and unit in ("", "1")
    return ReportedLine(
        quantity=line["quantity"],
        symbol=line.get("symbol", ""),
        estimate=estimate,
        unit=unit,
        distribution=line["distribution"],
        u=significant(line["u"] * 100, 3) if in_percent else u,
        u_unit="%" if in_percent else unit,
        sensitivity=shortest(line["sensitivity"], 4),
        contribution=significant(line["contribution"] * (100 if relative else 1), 3),
        dof=_round_dof(line.get("dof")),
        share=None if line.get("share") is None else to_place(line["share"] * 100, -1),
    )


def round_budget(
    lines: Iterable[Mapping[str, Any]],
    unit: str = "",
    *,
    relative: bool = False,
    U: float | None = None,
    k: float | None = None,
    dof: float | None = None,
) -> ReportedBudget:
    """`lines` are `Budget.lines()`. With `U` and `k` the budget ends in the combined and the expanded uncertainty.

    In a `relative` budget the contributions and `U` are fractions, and are reported in %.
    """
    totals = None
    if U is not None and k:
        scale = 100 if relative else 1
        combined, expanded = significant(U / k * scale, 3), round_uncertainty(U * scale)
        totals = Totals(combined=combined, expanded=expanded, k=to_place(k, -2), dof=_round_dof(dof))
    rounded = tuple(_round_line(line, relative) for line in lines)
    return ReportedBudget(lines=rounded, unit="%" if relative else unit, relative=relative, totals=totals)


def point_budget(statement: Statement, point: Point) -> ReportedBudget:
    relative = statement.relative and bool(point.value)
    U = point.U / abs(point.value) if relative else point.U
    return round_budget(point.budget, statement.value.unit, relative=relative, U=U, k=point.k, dof=point.dof)
