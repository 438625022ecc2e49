"""A certificate's results for CSV and Excel, with the figures as printed."""

from collections.abc import Sequence

from certificates.documents.content import Content
from certificates.documents.declarations import status_notes
from uncertainty.presentation.columns import OUTSIDE, RAISED, SIMULATED, result_columns
from uncertainty.presentation.conformity import conformity_columns
from uncertainty.presentation.wording import words
from uncertainty.procedures.base.supporting import Column
from uncertainty.reporting.tables import ReportedTable
from uncertainty.text import Text, _


def _head(column: Column) -> str:
    quantity = column.quantity
    name = " ".join(words(part) for part in (quantity.label, quantity.symbol) if part)
    return f"{name} [{words(quantity.unit)}]" if quantity.unit else name


def _table_rows(content: Content, table: ReportedTable) -> list[Sequence[object]]:
    columns = [*result_columns(table), *conformity_columns(table)]
    rows: list[Sequence[object]] = [[words(content.title), *map(_head, columns), words(_("Remarks"))]]
    for point, cells in zip(table.points, zip(*(column.cells for column in columns), strict=True), strict=True):
        remarks = [*status_notes(content), *[OUTSIDE] * point.outside_scope, *[RAISED] * point.raised]
        remarks += [SIMULATED] if point.interval else []
        figures = [words(cell) if isinstance(cell, Text) else cell for cell in cells]
        rows.append([content.number, *figures, " ".join(map(words, remarks))])
    return rows


def result_sheets(content: Content) -> dict[str, list[Sequence[object]]]:
    """Rows by title, in the active language, as `laboratory.spreadsheets` takes them."""
    titled = [(words(table.title), table) for table in content.tables]
    titled += [(f"{words(_('Before adjustment'))}, {words(table.title)}", table) for table in content.as_found_tables]
    return {
        f"{position} {title}" if len(titled) > 1 else title: _table_rows(content, table)
        for position, (title, table) in enumerate(titled, 1)
    }
