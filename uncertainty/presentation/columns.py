"""A reported table as columns and footnotes, for HTML, plain text and spreadsheets alike."""

from collections.abc import Sequence
from decimal import Decimal

from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Cell, Column
from uncertainty.reporting.conformity import OUTCOMES
from uncertainty.reporting.figures import ReportedPoint, ReportedTable
from uncertainty.reporting.terms import Specification
from uncertainty.text import Text, _

RAISED_MARK = "†"
OUTSIDE_MARK = "*"
RAISED = _(
    "The calculated uncertainty is smaller than the laboratory's calibration and measurement capability (CMC). "
    "The CMC is stated instead."
)
RAISED_ELSEWHERE = _(
    "Where a table states the CMC, it also takes the place of any smaller uncertainty in a plot, a formula or a note."
)
OUTSIDE = _("This result is outside the laboratory's accredited scope. No accreditation is claimed for it.")


def place_columns(table: ReportedTable, points: Sequence[ReportedPoint]) -> list[Column]:
    """What tells one point from another."""
    columns = []
    if table.statement.at:
        columns.append(Column(table.statement.at, [point.at for point in points]))
    if any(point.label for point in points):
        columns.append(Column(Quantity(""), [point.label for point in points]))
    return columns


def uncertainty_quantity(table: ReportedTable) -> Quantity:
    statement = table.statement
    if statement.relative:
        return Quantity(_("Relative expanded uncertainty"), statement.uncertainty_symbol or "W", "%")
    return Quantity(_("Expanded uncertainty"), statement.uncertainty_symbol or "U", statement.value.unit)


def value_columns(table: ReportedTable) -> list[Column]:
    statement, points = table.statement, table.points
    columns = [
        Column(
            statement.value,
            [point.value for point in points],
            [OUTSIDE_MARK if point.outside_scope else "" for point in points],
        ),
        Column(
            uncertainty_quantity(table),
            [point.W if statement.relative else point.U for point in points],
            [RAISED_MARK if point.raised else "" for point in points],
        ),
        Column(Quantity(_("Coverage factor"), "k"), [point.k for point in points]),
    ]
    if any(point.dof is not None for point in points):
        cells: list[Cell] = [None if point.dof is None else Decimal(point.dof) for point in points]
        columns.append(Column(Quantity(_("Degrees of freedom"), "ν_{eff}"), cells))
    if len(coverage_probabilities(table)) > 1:
        cells = [point.coverage_percent for point in points]
        columns.append(Column(Quantity(_("Coverage probability"), "p", "%"), cells))
    return columns


def extra_columns(table: ReportedTable) -> list[Column]:
    return [
        Column(
            Quantity(extra.quantity.label, extra.quantity.symbol, "%") if extra.style == "percent" else extra.quantity,
            [point.extras[index] for point in table.points],
        )
        for index, extra in enumerate(table.statement.extras)
    ]


def result_columns(table: ReportedTable) -> list[Column]:
    return [*place_columns(table, table.points), *value_columns(table), *extra_columns(table)]


def conformity_columns(table: ReportedTable) -> list[Column]:
    """One cell for each point of the table; empty if no tolerance applies to it."""
    tested = table.statement.tested
    if tested is None or table.outcome is None:
        return []
    unit = table.statement.value.unit
    decisions = [point.decision for point in table.points]
    columns = [
        Column(
            Quantity(tested.label, tested.symbol, unit),
            [d.tested if d else None for d in decisions],
            [OUTSIDE_MARK if point.outside_scope else "" for point in table.points],
        ),
        Column(Quantity(_("Lower limit"), "T_{L}", unit), [d.lower if d else None for d in decisions]),
        Column(Quantity(_("Upper limit"), "T_{U}", unit), [d.upper if d else None for d in decisions]),
        Column(Quantity(_("Guard band"), "w", unit), [d.guard_band or None if d else None for d in decisions]),
        Column(
            Quantity(_("Probability of nonconformity"), "", "%"),
            [d.nonconformity_percent if d else None for d in decisions],
        ),
        Column(Quantity(_("Decision")), [OUTCOMES[d.outcome] if d else None for d in decisions]),
    ]
    return [column for column in columns if any(cell is not None for cell in column.cells)]


def coverage_probabilities(table: ReportedTable) -> set[Decimal]:
    return {point.coverage_percent for point in table.points}


def footnotes(*tables: ReportedTable) -> list[tuple[str, Text]]:
    notes = [
        (OUTSIDE_MARK, OUTSIDE, any(table.outside_scope for table in tables)),
        (RAISED_MARK, RAISED, any(table.raised for table in tables)),
    ]
    return [(mark, text) for mark, text, needed in notes if needed]


def declaration(table: ReportedTable) -> Text | None:
    if not table.declared or not table.statement.at:
        return None
    start, end, figure = table.declared
    quantity = uncertainty_quantity(table)
    return _(
        "From %(start)s to %(end)s %(unit)s the expanded uncertainty is at most %(figure)s %(figure_unit)s.",
        start=start,
        end=end,
        unit=table.statement.at.unit,
        figure=figure,
        figure_unit=quantity.unit,
    )


def rule_text(specification: Specification) -> Text:
    if specification.rule == "simple":
        return _(
            "Simple acceptance (ILAC G8): a result passes if it lies within the tolerance limits. "
            "No guard band is applied."
        )
    if specification.rule == "guard_band":
        return _(
            "Guard band w = %(factor)s U (ILAC G8): a result passes if it lies within the tolerance limits "
            "by at least w, and fails otherwise.",
            factor=specification.guard_factor,
        )
    return _(
        "Four outcomes with a guard band w = %(factor)s U (ILAC G8): a result passes if it lies within the tolerance "
        "limits by at least w, and fails if it lies outside them by more than w. In between, it is a conditional "
        "pass within the limits and a conditional fail outside them.",
        factor=specification.guard_factor,
    )


def tolerance_text(specification: Specification) -> Text:
    lower, upper = (
        limit.scaleb(2) if limit is not None and specification.relative else limit
        for limit in (specification.lower, specification.upper)
    )
    unit = _("% of the reference value") if specification.relative else specification.unit
    if lower is None:
        return _("at most %(upper)s %(unit)s", upper=upper, unit=unit)
    if upper is None:
        return _("at least %(lower)s %(unit)s", lower=lower, unit=unit)
    return _("from %(lower)s to %(upper)s %(unit)s", lower=lower, upper=upper, unit=unit)
