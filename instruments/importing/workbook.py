"""Excel workbooks. openpyxl knows how a cell is shown; calamine reads long recordings and the old .xls format."""

import io
import json
import re
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from instruments.importing.grid import MAX_CELLS, MAX_EXPANDED_SIZE, MEGABYTE, Grid, Line, check_extent
from instruments.importing.numbers import WorkbookNumber
from uncertainty.errors import InputError, refusal
from uncertainty.text import _

ZIP_SIGNATURE = b"PK\x03\x04"
XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
RECORDING_SIZE = 8 * MEGABYTE  # expanded; no sheet that was typed is as large
_UNREADABLE = _("The workbook is damaged, protected by a password or too large. Save it again as .xlsx or as CSV.")
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


@lru_cache(maxsize=256)
def _shown(number_format: str) -> tuple[int, bool]:
    """The decimals that a format shows, and whether it shows per cent."""
    pattern = _LITERAL.sub("", number_format).split(";")[0]
    decimals = re.search(r"\.(0{1,20})", pattern)
    return len(decimals[1]) if decimals and "E" not in pattern.upper() else 0, "%" in pattern


def _text(value: object, number_format: str = "") -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # Excel holds 15 digits. Zeros that the format shows are kept; digits that it hides are never rounded off.
        text = f"{value:.15g}"
        places, percent = _shown(number_format)
        if places or percent:
            number = Decimal(text).scaleb(2 if percent else 0)
            text = f"{number:.{max(places, -int(number.as_tuple().exponent))}f}"
        elif re.fullmatch("0{2,20}", number_format) and text.isdigit():  # a serial number with leading zeros
            text = text.zfill(len(number_format))
        return WorkbookNumber(f"{text} %" if percent else text)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def _grid(name: str, rows: Iterable[Line]) -> Grid:
    grid = Grid(format=_("Excel workbook"), rows=[], sheet=name)
    cells = 0
    for row in rows:
        cells += len(row)
        check_extent(rows=len(grid.rows), cells=cells)
        grid.rows.append(row)
    return grid


def _with_formats(content: bytes) -> list[Grid]:
    import openpyxl

    def line(cells: Iterable[Any]) -> Line:
        return tuple("" if cell.value is None else _text(cell.value, cell.number_format) for cell in cells)

    grids = []
    with warnings.catch_warnings(action="ignore"):  # about features that it would drop on saving
        workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                sheet.reset_dimensions()  # the declared extent is often wrong
                grids.append(_grid(sheet.title, map(line, sheet.iter_rows())))
                check_extent(rows=sum(len(grid.rows) for grid in grids))
    return grids


def _values_only(content: bytes) -> list[Grid]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_process.py")), str(MAX_CELLS)]
    output = subprocess.run(command, input=content, capture_output=True, timeout=120, check=True).stdout
    grids = []
    for name, rows in json.loads(output, parse_float=WorkbookNumber, parse_int=WorkbookNumber).items():
        check_extent(rows=len(rows))
        grid = Grid(format=_("Excel workbook"), rows=rows, sheet=name)
        grid.notes.append(_("Cell formats are not read here: 45 % counts as 0.45, and an error value as a blank."))
        grids.append(grid)
    return grids


def _expanded_size(content: bytes) -> int:
    """Counted by unpacking, since an archive may understate it."""
    too_large = _("The workbook expands to more than %(limit)s MB.", limit=MAX_EXPANDED_SIZE // MEGABYTE)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > MAX_EXPANDED_SIZE:
            raise refusal(too_large)
        if "xl/workbook.xml" not in archive.namelist():
            raise refusal(_("This kind of file cannot be read. Save it as CSV or as an Excel workbook (.xlsx)."))
        if archive.testzip():  # stops at the stated size, where an understated member fails its checksum
            raise refusal(_UNREADABLE)
    return size


def read_workbook(content: bytes) -> list[Grid]:
    try:
        if content.startswith(ZIP_SIGNATURE) and _expanded_size(content) <= RECORDING_SIZE:
            return _with_formats(content)
        return _values_only(content)
    except InputError:
        raise
    except Exception:  # the libraries let out whatever their zip and XML parsers raise
        raise refusal(_UNREADABLE) from None
