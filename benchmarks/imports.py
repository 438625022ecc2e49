"""A recording imported from CSV and from .xlsx, at the usual size and at ten times that.

    python -m benchmarks.imports [--quick]

The peers only split the file into cells: `csv.reader`, and openpyxl with each cell's format. Time and memory per row
may grow by half from the usual size to ten times that. A workbook with one coloured cell in its last row must take no
longer than twice the same workbook without it.
"""

import argparse
import csv
import io
import os
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import django
import openpyxl
from openpyxl.styles import PatternFill

from uncertainty.procedures.base.declaration import Field, Table
from uncertainty.text import Text

USUAL_ROWS = 10_000
LINEAR_WITHIN = 1.5
HEADS = ("Time (s)", "Force (kN)", "Extension (mm)")
RECORDING = Table(
    "curve",
    Text("Curve"),
    (
        Field("time", Text("Time"), unit="s"),
        Field("force", Text("Force"), unit="N", reading=True),
        Field("extension", Text("Extension"), unit="mm"),
    ),
    recorded=True,
)


def samples(count: int) -> list[tuple[float, ...]]:
    return [(n / 100, round(n * 0.00173, 5), round(n * 0.00011, 5)) for n in range(count)]


def as_csv(count: int) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in (HEADS, *samples(count))).encode()


def as_xlsx(count: int, *, coloured: str = "") -> bytes:
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for row in (HEADS, *samples(count)):
        sheet.append(row)
    if coloured:
        sheet[coloured].fill = PatternFill("solid", fgColor="FFFF00")
    book.save(file)
    return file.getvalue()


def split_csv(content: bytes) -> object:
    return list(csv.reader(io.StringIO(content.decode())))


def split_xlsx(content: bytes) -> object:
    sheet = openpyxl.load_workbook(io.BytesIO(content), read_only=True).worksheets[0]
    return [[(cell.value, cell.number_format) for cell in row] for row in sheet.iter_rows()]


def imported(content: bytes, count: int) -> None:
    from instruments.importing import read_table

    if len(read_table(RECORDING, content, {}).confirmed()) != count:
        raise SystemExit("Rows were lost.")


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _round in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("--quick", action="store_true")
    usual = USUAL_ROWS // (5 if parser.parse_args().quick else 1)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    met = True
    for name, write, peer in (("CSV", as_csv, split_csv), (".xlsx", as_xlsx, split_xlsx)):
        found = []
        for count in (usual, 10 * usual):
            content = write(count)
            own, memory = (measure(partial(imported, content, count)) for measure in (seconds, megabytes))
            found.append((own, memory))
            ratio = own / seconds(partial(peer, content))
            print(f"{name:<6}{count:>8} rows {own:6.2f} s {memory:6.1f} MB   {ratio:.2f} × the peer's time")
        growth = [large / small for small, large in zip(*found, strict=True)]
        print(f"  ten times the rows take {growth[0]:.1f} × the time and {growth[1]:.1f} × the memory")
        met &= max(growth) <= 10 * LINEAR_WITHIN
    plain, coloured = (seconds(partial(imported, as_xlsx(10, coloured=cell), 10)) for cell in ("", "A1048576"))
    print(f"A coloured cell in row 1048576: {coloured * 1000:.1f} ms, {coloured / plain:.1f} × the time without it")
    return 0 if met and coloured <= 2 * plain else 1


if __name__ == "__main__":
    sys.exit(main())
