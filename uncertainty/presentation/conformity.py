"""A statement of conformity as columns and sentences."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from uncertainty.presentation.columns import OUTSIDE, OUTSIDE_MARK, filled
from uncertainty.presentation.wording import joined
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Cell, Column
from uncertainty.reporting.conformity import OUTCOMES, Decision
from uncertainty.reporting.limits import Band, Limit, Term, negated
from uncertainty.reporting.tables import ReportedTable, overall_outcome
from uncertainty.reporting.terms import Specification
from uncertainty.text import Text, _

UNDECIDED = _("no decision")
UNDECIDED_NOTE = _(
    "No decision is made where the tolerance gives no limits: outside its ranges, and at zero if it is only a "
    "percentage of the value."
)
ONE_SIDED_NOTE = _("The tolerance has one limit only. A deviation in the other direction passes, however large it is.")
OWN_U_NOTE = _(
    "U in this table is the uncertainty of the judged value itself. It differs from that of a mean or a fitted value."
)
MIRRORED_NOTE = _(
    "A positive limit is room for the instrument to read high. Where the signal or the reference value is negative, "
    "the limits therefore change places and signs."
)


def judged_rows(table: ReportedTable) -> ReportedTable:
    """A single result lists each of its specimens or readings. A table of loads lists the least favourable at each."""
    if table.statement.at or len(table.points) != 1 or not table.points[0].singles:
        return table
    (point,) = table.points
    return replace(table, points=tuple(replace(point, decision=one, singles=(), mean=None) for one in point.singles))


def _cells(table: ReportedTable, of: Callable[[Decision], Cell]) -> list[Cell]:
    return [of(point.decision) if point.decision else None for point in table.points]


def tested_column(table: ReportedTable) -> Column:
    """The values that were judged."""
    tested = table.statement.tested or table.statement.value
    label = _("Least favourable single value") if any(point.singles for point in table.points) else tested.label
    return Column(
        Quantity(label, tested.symbol, table.statement.value.unit, tested.ref_type),
        _cells(table, lambda d: d.tested),
        [OUTSIDE_MARK if point.outside_scope else "" for point in table.points],
    )


def limit_columns(table: ReportedTable) -> tuple[Column, Column]:
    unit = table.statement.value.unit
    return (
        Column(Quantity(_("Lower limit"), "T_{L}", unit), _cells(table, lambda d: d.lower)),
        Column(Quantity(_("Upper limit"), "T_{U}", unit), _cells(table, lambda d: d.upper)),
    )


def _probability_column(table: ReportedTable) -> Column:
    cells = _cells(table, lambda d: d.nonconformity_percent)
    return Column(Quantity(_("Probability of nonconformity"), "", "%"), cells)


def decision_column(table: ReportedTable) -> Column:
    cells = [OUTCOMES[p.decision.outcome] if p.decision else UNDECIDED if p.undecided else None for p in table.points]
    return Column(Quantity(_("Decision")), cells)


def conformity_columns(table: ReportedTable) -> list[Column]:
    """One cell for each point of the table; no columns if no tolerance applies to it."""
    statement = table.statement
    if statement.tested is None or table.outcome is None:
        return []
    unit, unequal = statement.value.unit, any(d.guard_band != d.upper_guard_band for d in table.decisions)
    below = _cells(table, lambda d: None if unequal and d.lower is None else d.guard_band or None)
    above = _cells(table, lambda d: d.upper_guard_band or None if unequal and d.upper is not None else None)
    all_two = all(d.k == 2 for d in table.decisions)
    mean = _("%(label)s, mean", label=statement.tested.label)
    columns = [
        Column(Quantity(mean, statement.tested.symbol, unit), [point.mean for point in table.points]),
        Column(Quantity(statement.singles_label or _("Reading")), _cells(table, lambda d: d.label or None)),
        tested_column(table),
        Column(Quantity(_("Expanded uncertainty"), "U", unit), _cells(table, lambda d: d.U)),
        Column(Quantity(_("Coverage factor"), "k"), _cells(table, lambda d: Decimal(2) if all_two else d.k)),
        *limit_columns(table),
        Column(Quantity(_("Guard band"), "w_{L}" if unequal else "w", unit), below),
        Column(Quantity(_("Guard band"), "w_{U}", unit), above),
        _probability_column(table),
        decision_column(table),
    ]
    return filled(columns)


def verdict_columns(table: ReportedTable) -> list[Column]:
    """The decision alone, for a table of results; with the judged value where that is not the result itself."""
    if table.outcome is None:
        return []
    judges_the_result = all(abs(p.decision.tested) == abs(p.value) for p in table.points if p.decision)
    return [*([] if judges_the_result else [tested_column(table)]), decision_column(table)]


def conformity_notes(table: ReportedTable) -> list[tuple[str, Text]]:
    notes = [
        (OUTSIDE_MARK, OUTSIDE, table.outside_scope),
        ("", UNDECIDED_NOTE, any(point.undecided for point in table.points)),
        ("", MIRRORED_NOTE, any(decision.mirrored for decision in table.decisions)),
        ("", ONE_SIDED_NOTE, not table.tests_the_value and any(None in (d.lower, d.upper) for d in table.decisions)),
        ("", OWN_U_NOTE, any(decision.U is not None for decision in table.decisions)),
        ("", table.statement.judged_note, True),
    ]
    return [(mark, text) for mark, text, needed in notes if text and needed]


def overall_text(tables: Sequence[ReportedTable]) -> Text:
    """The decision on the whole tolerance, which must not seem to cover a point that has none."""
    outcome = OUTCOMES[overall_outcome(tables) or ""]
    if any(point.undecided and point.at for table in tables for point in table.points):
        return _(
            "%(outcome)s at the points that the tolerance covers; it gives no limits at the others", outcome=outcome
        )
    return outcome


def judged_text(specification: Specification, tables: Sequence[ReportedTable]) -> Text:
    """What the decision is about, so that it is not taken for one on the whole item."""
    judged = [table for table in tables if table.outcome and table.statement.tested]
    labels = joined("; ", *dict.fromkeys(table.statement.tested.label for table in judged if table.statement.tested))
    if any(point.singles for table in judged for point in table.points):
        return _("%(label)s: each single value, as it was measured", label=labels)
    if specification.judged == "mean" and any(point.computed.singles for table in judged for point in table.points):
        return _("%(label)s: the mean only, by choice. A single value may lie outside the tolerance.", label=labels)
    return labels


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


def _amount(figure: Decimal, unit: str) -> Text:
    return joined(" ", figure, unit) if unit not in ("", "1") else joined("", figure)


def _term_text(term: Term, table: ReportedTable | None) -> Text:
    if term.of == "unit":
        return _amount(term.amount, term.unit or (table.statement.value.unit if table else ""))
    if term.of == "digit":
        return (
            _("%(count)s digits", count=term.amount)
            if abs(term.amount) != 1
            else _("%(count)s digit", count=term.amount)
        )
    percent = term.amount.scaleb(2)
    if term.of == "value":
        return _("%(percent)s %% of the reference value", percent=percent)
    if table is None or table.statement.at is None or table.span is None:
        return _("%(percent)s %% of the span", percent=percent)
    return _(
        "%(percent)s %% of the span of %(span)s", percent=percent, span=_amount(table.span, table.statement.at.unit)
    )


def _limit_text(limit: Limit, table: ReportedTable | None) -> Text:
    if len(limit) == 1:
        return _term_text(limit[0], table)
    negative = any(term.amount < 0 for term in limit)
    terms = joined(" + ", *(_term_text(term, table) for term in (negated(limit) if negative else limit)))
    return joined("", "−(" if negative else "(", terms, ")")


def _band_text(band: Band, table: ReportedTable | None) -> Text:
    lower, upper = (limit and _limit_text(limit, table) for limit in (band.lower, band.upper))
    if upper and band.symmetric:
        limits = joined("", "±", upper)
    elif lower and upper:
        limits = _("from %(lower)s to %(upper)s", lower=lower, upper=upper)
    else:
        limits = _("at least %(lower)s", lower=lower) if lower else _("at most %(upper)s", upper=upper)
    unit = band.unit or (table.statement.at.unit if table and table.statement.at else "")
    start, end = (None if one is None else _amount(one, unit) for one in (band.start, band.end))
    if start and end:
        return joined(": ", _("from %(lower)s to %(upper)s", lower=start, upper=end), limits)
    if start or end:
        return joined(": ", _("above %(lower)s", lower=start) if start else _("up to %(upper)s", upper=end), limits)
    return limits


def tolerance_text(specification: Specification, tables: Sequence[ReportedTable] = ()) -> Text:
    """With the reported tables, a limit that was given without a unit is written with theirs."""
    table = next((table for table in tables if table.outcome), None)
    return joined("; ", *(_band_text(band, table) for band in specification.bands))
