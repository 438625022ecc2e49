"""A table as a workbook to fill in and import again."""

import io
from collections.abc import Sequence
from decimal import Decimal

from instruments.importing.cells import shown_text
from instruments.importing.target import Target
from laboratory.spreadsheets import xlsx_bytes
from uncertainty.procedures.base.declaration import NOT_MEASURED, Field, applies
from uncertainty.text import plain

EXCEL_DIGITS = 15


def _head(column: Field, target: Target) -> str:
    unit = column.shown_unit(target.parameters)
    return f"{plain(column.label)} ({unit})" if unit else plain(column.label)


def _cell(column: Field, stored: str) -> object:
    shown = shown_text(column, stored)
    if column.numeric and stored not in ("", NOT_MEASURED) and len(Decimal(shown).as_tuple().digits) <= EXCEL_DIGITS:
        return Decimal(shown)
    return plain(column.choices.get(stored, shown)) or None


def excel_template(*targets: Target) -> bytes:
    """A worksheet for each. It holds the rows that are on the sheet, so that the plan need not be typed again."""
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    shown = [[column for column in one.table.columns if applies(column, one.parameters)] for one in targets]
    sheets: dict[str, list[Sequence[object]]] = {
        plain(target.table.label): [
            [_head(column, target) for column in columns],
            *([_cell(column, row.get(column.name, "")) for column in columns] for row in target.template_rows()),
        ]
        for target, columns in zip(targets, shown, strict=True)
    }
    workbook = load_workbook(io.BytesIO(xlsx_bytes(sheets)))
    for target, columns, sheet in zip(targets, shown, workbook.worksheets, strict=True):
        for number, column in enumerate(columns, 1):
            if column.name in target.text_columns:  # as text, 2000.00 and 007 keep their zeros
                sheet.column_dimensions[get_column_letter(number)].number_format = "@"
                for (cell,) in sheet.iter_rows(min_row=2, max_row=sheet.max_row, min_col=number, max_col=number):
                    if cell.value is None:
                        cell.number_format = "@"
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()
