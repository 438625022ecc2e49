"""Rows as CSV or Excel, with no cell that a spreadsheet would run. Pass numbers as numbers: a string is always text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header

Rows = Iterable[Sequence[object]]
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# A spreadsheet set to another list separator starts a new cell at a semicolon, a tab or a line break.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]']")
_MAX_TITLE = 31
_MAX_WIDTH = 60


def _text(value: object) -> str:
    return _CONTROL.sub("\ufffd", str(value))


def _csv_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, Decimal):
        return format(value, "f")
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    return _FORMULA_START.sub(r"\1'", _text(value))


def csv_lines(rows: Rows) -> Iterator[bytes]:
    """UTF-8 with the byte-order mark that Excel needs, commas and decimal points; line by line, for streaming."""
    yield "\ufeff".encode()
    line = io.StringIO()
    writer = csv.writer(line)
    for row in rows:
        writer.writerow(map(_csv_cell, row))
        yield line.getvalue().encode()
        line.seek(0)
        line.truncate()


def csv_bytes(rows: Rows) -> bytes:
    return b"".join(csv_lines(rows))


def _xlsx_cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    if value is None or isinstance(value, int | float | date):
        return WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
    if isinstance(value, Decimal):
        cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
        places = min(-int(value.as_tuple().exponent), 30)
        cell.number_format = "0." + "0" * places if places > 0 else "0"  # 2000.00 keeps its zeros
        return cell
    cell = WriteOnlyCell(sheet, _text(value))
    cell.data_type = "s"  # openpyxl takes a leading = for a formula
    if _FORMULA_START.match(str(value)):
        cell.quotePrefix = True  # so that it stays text when edited
    return cell


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """One worksheet for each title. Its first row is the head. Times are in UTC."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    for title, rows in sheets.items():
        # Two letters are kept free for the number that tells equal titles apart.
        sheet = workbook.create_sheet(_NOT_IN_A_TITLE.sub(" ", _text(title))[: _MAX_TITLE - 2].strip() or None)
        sheet.freeze_panes = "A2"
        remaining = iter(rows)
        head = [_xlsx_cell(sheet, value) for value in next(remaining, ())]
        for position, cell in enumerate(head, 1):
            cell.font = Font(bold=True)
            width = min(max(len(str(cell.value or "")) + 2, 20), _MAX_WIDTH)
            sheet.column_dimensions[get_column_letter(position)].width = width
        sheet.append(head)
        for row in remaining:
            sheet.append([_xlsx_cell(sheet, value) for value in row])
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def spreadsheet_bytes(kind: str, sheets: Mapping[str, Rows]) -> bytes:
    """`kind` is a key of CONTENT_TYPES. In a CSV file several sheets follow each other, each under its title."""
    if kind == "xlsx":
        return xlsx_bytes(sheets)
    if len(sheets) == 1:
        return csv_bytes(*sheets.values())
    return csv_bytes(row for title, rows in sheets.items() for row in ([title], *rows, []))


def spreadsheet_response(name: str, kind: str, sheets: Mapping[str, Rows]) -> HttpResponse:
    """A download called `name.kind`."""
    response = HttpResponse(spreadsheet_bytes(kind, sheets), content_type=CONTENT_TYPES[kind])
    filename = re.sub(r"[^\w.-]+", "-", name)
    response["Content-Disposition"] = content_disposition_header(True, f"{filename}.{kind}") or "attachment"
    return response
