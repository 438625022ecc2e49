"""A method's results as a whole: through its own template as HTML, or as plain text."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django.template import TemplateDoesNotExist
from django.template.loader import get_template, render_to_string
from django.utils.safestring import SafeString

from uncertainty.presentation.columns import (
    RAISED_ELSEWHERE,
    declaration,
    footnotes,
    result_columns,
)
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.presentation.tables import budget_html, statement_html
from uncertainty.presentation.wording import NOTHING, number_text, words
from uncertainty.procedures.base.calibration import Calibration
from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.procedures.base.results import from_json
from uncertainty.procedures.base.statement import Results
from uncertainty.procedures.base.supporting import Cell, Column
from uncertainty.reporting.budget import point_budget
from uncertainty.reporting.figures import round_and_decide
from uncertainty.reporting.report import report
from uncertainty.reporting.stored import Figures
from uncertainty.reporting.tables import ReportedPoint, ReportedTable, overall_outcome
from uncertainty.reporting.terms import NO_TERMS, Terms


class _Cells(dict[str, str]):
    """Parameters or a row, for a template: a declared name that was left blank is blank, and any other is missing."""

    def __init__(self, cells: Mapping[str, str], declared: Sequence[Field]) -> None:
        super().__init__(cells)
        self._declared = declared

    def __missing__(self, name: str) -> str:
        if any(field.name == name for field in self._declared):
            return ""
        raise KeyError(name)


def _rows(calibration: Calibration, table: Table) -> list[_Cells]:
    return [] if table.recorded else [_Cells(row, table.columns) for row in calibration.tables[table.name].cells()]


def results_context(
    procedure: Procedure,
    calibration: Calibration,
    results: Results,
    terms: Terms = NO_TERMS,
    *,
    adjusted: bool = False,
    figures: Figures | None = None,
) -> dict[str, Any]:
    """What a method's templates see. `adjusted` says that the document also has results before an adjustment."""
    reported = report(procedure, calibration, results, terms, figures)
    tables = reported.tables
    return {
        "procedure": procedure,
        "results": from_json(reported.results, procedure.results_type),
        "parameters": _Cells(calibration.parameters.cells, procedure.parameters),
        "tables": {table.name: _rows(calibration, table) for table in procedure.tables},
        "supporting_tables": {table.name: table for table in reported.supporting_tables},
        "statements": tables,
        "plots": reported.plots,
        "raised": any(table.raised for table in tables),
        "simulated": any(table.simulated for table in tables),
        "adjusted": adjusted,
        "cmc_note": None if reported.follows_cmc else RAISED_ELSEWHERE,
        "specification": terms.specification,
        "outcome": overall_outcome(tables),
        "shown": set(),  # the tags note here which tables, plots and parameters they have set
    }


def _rendered(name: str, context: dict[str, Any]) -> SafeString | None:
    try:
        template = get_template(name)
    except TemplateDoesNotExist:
        return None
    return SafeString(template.render(context))


def method_html(context: dict[str, Any]) -> SafeString:
    """The results section. A table that the method's template leaves out follows it, so none can go missing."""
    html = _rendered(f"procedures/{context['procedure'].slug}.html", context)
    if html is None:
        html = render_to_string("results/method.html", context)
    left_out = (table for table in context["statements"] if id(table) not in context["shown"])
    return SafeString(html + "".join(map(statement_html, left_out)))


def notes_html(context: dict[str, Any]) -> SafeString:
    """The method's advice on use; empty if it has none."""
    html = _rendered(f"procedures/{context['procedure'].slug}.notes.html", context)
    return SafeString((html or "").strip())


def point_budgets(table: ReportedTable) -> list[tuple[ReportedPoint, SafeString]]:
    points = (point for point in table.points if point.computed.budget)
    return [(point, budget_html(point_budget(table.statement, point.computed))) for point in points]


def results_html(
    procedure: Procedure,
    calibration: Calibration,
    results: Results,
    terms: Terms = NO_TERMS,
    *,
    budgets: bool = True,
    notes: bool = True,
    adjusted: bool = False,
    figures: Figures | None = None,
) -> SafeString:
    """Results, conformity, plots, each point's budget and the notes on use, for a page with css/results.css."""
    context = results_context(procedure, calibration, results, terms, adjusted=adjusted, figures=figures)
    context["method"] = method_html(context)
    context["notes"] = notes_html(context) if notes else ""
    context["other_plots"] = [plot for plot in context["plots"] if id(plot) not in context["shown"]]
    with_budgets = context["statements"] if budgets else []
    context["budgets"] = [(table, found) for table in with_budgets if (found := point_budgets(table))]
    return render_to_string("results/page.html", context)


def _cell_text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return words(number_text(cell).replace("\u00a0", " ")).replace("−", "-")
    return NOTHING if cell is None else words(cell)


def _column_lines(column: Column) -> list[str]:
    quantity = column.quantity
    head = [words(quantity.label), " / ".join(words(part) for part in (quantity.symbol, quantity.unit) if part)]
    marks = column.marks or [""] * len(column.cells)
    cells = [f"{mark} {_cell_text(cell)}".strip() for cell, mark in zip(column.cells, marks, strict=True)]
    if len(head[0]) > 14 and quantity.symbol:
        head[0] = ""
    width = max(map(len, [*head, *cells]))
    return [line.rjust(width) for line in (*head, "-" * width, *cells)]


def _table_text(table: ReportedTable) -> str:
    columns = [*result_columns(table), *conformity_columns(table)]
    lines = ["  ".join(cells).rstrip() for cells in zip(*map(_column_lines, columns), strict=True)]
    lines += [
        f"{words(quantity.symbol)}: {words(quantity.label)}"
        for quantity in (column.quantity for column in columns)
        if quantity.symbol and len(words(quantity.label)) > 14
    ]
    lines += [f"{mark} {words(note)}" for mark, note in footnotes(table)]
    if declared := declaration(table):
        lines.append(words(declared))
    return "\n".join([words(table.title), *filter(None, lines)])


def results_text(procedure: Procedure, calibration: Calibration, results: Results, terms: Terms = NO_TERMS) -> str:
    tables: Sequence[ReportedTable] = round_and_decide(procedure.statements(calibration, results), terms)
    return "\n\n".join([f"{words(procedure.title)} ({procedure.source})", *map(_table_text, tables)])
