"""The binary workbooks of Excel 2003 and before."""

import io
from typing import Any

from instruments.importing.workbook.formats import Section, sections
from instruments.importing.workbook.sheets import Book, Sheet
from uncertainty.text import _


def _text(sheet: Sheet, cell: Any, row: int, formats: list[tuple[Section, ...]]) -> str:
    import xlrd

    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return sheet.number(cell.value, formats[cell.xf_index], row)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return str(bool(cell.value)).lower() if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value)


def read_xls(content: bytes) -> Book:
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "on_demand": True, "ignore_workbook_corruption": True}
    with xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options) as opened:
        book = Book(_("Excel workbook"), from_1904=bool(opened.datemode))
        codes = (opened.format_map.get(style.format_key) for style in opened.xf_list)
        formats = [
            sections(code.format_str or ("yyyy-mm-dd" if code.type == xlrd.FDT else "") if code else "")
            for code in codes
        ]
        for number in range(opened.nsheets):
            stored = opened.sheet_by_index(number)
            if stored.visibility:
                book.hidden_sheets.append(stored.name)
            else:
                _read_sheet(stored, book.add_sheet(stored.name), formats)
            opened.unload_sheet(number)
    return book


def _read_sheet(stored: Any, sheet: Sheet, formats: list[tuple[Section, ...]]) -> None:
    for row in range(stored.nrows):
        cells = [_text(sheet, cell, row, formats) for cell in stored.row(row)]
        while cells and not cells[-1]:
            cells.pop()
        sheet.put(row, cells)
    sheet.merged = [(row, first, after - 1) for row, _below, first, after in stored.merged_cells]
    sheet.hidden_rows = [range(row, row + 1) for row, about in stored.rowinfo_map.items() if about.hidden]
    sheet.hidden_columns = [range(column, column + 1) for column, about in stored.colinfo_map.items() if about.hidden]
