"""Prints the visible sheets of the workbook on standard input as JSON.

This runs as a process of its own: calamine allocates the whole rectangle up to a sheet's furthest cell, and aborts when
it cannot, which must not take the server with it.
"""

import gc
import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetVisibleEnum

MAX_MEMORY = 2_000_000_000


def _plain(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(f"{value:.15g}")
    return value if type(value) is int else str(value)


def main(max_cells: int) -> None:
    gc.disable()
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for found in workbook.sheets_metadata:
        if found.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(found.name)
            last_row, last_column = sheet.end or (0, 0)
            max_cells -= (last_row + 1) * (last_column + 1)
            if max_cells < 0:
                sys.exit(1)
            sheets[found.name] = [list(map(_plain, row)) for row in sheet.to_python(skip_empty_area=False)]
    sys.stdout.write(json.dumps(sheets, allow_nan=False))


if __name__ == "__main__":
    main(int(sys.argv[1]))
