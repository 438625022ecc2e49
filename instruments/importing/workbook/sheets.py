"""The cells of a workbook as its readers hand them over, and what must be said about them."""

from collections.abc import Callable, Iterable
from datetime import datetime, time
from typing import IO
from xml.parsers import expat

from instruments.importing.grid import MAX_COLUMNS, Grid, Line, check_extent
from instruments.importing.numbers import WorkbookNumber, is_number
from instruments.importing.workbook.formats import Section, section_for
from uncertainty.text import Text, _, excerpt

Attributes = dict[str, str]


def parse_xml(
    stream: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Calls back as it reads, so no tree of the file is ever in memory."""

    def refuse(*_declaration: object) -> None:
        raise ValueError("A workbook has no DOCTYPE.")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    while chunk := stream.read(1 << 20):
        parser.Parse(chunk, False)
    parser.Parse(b"", True)


def moment_text(moment: object) -> str:
    return moment.date().isoformat() if isinstance(moment, datetime) and moment.time() == time() else str(moment)


def _listed(numbers: Iterable[int]) -> str:
    return excerpt(", ".join(map(str, sorted(numbers)[:20])), 60)


class Sheet:
    """Rows and columns count from 0 here. A cell that holds nothing costs nothing, wherever it is."""

    def __init__(self, book: "Book", name: str) -> None:
        self.book, self.name = book, name
        self.rows: list[Line] = []
        self.merged: list[tuple[int, int, int]] = []  # the row, the first column and the last
        self.hidden_rows: list[range] = []
        self.hidden_columns: list[range] = []
        self.notes: dict[str, Text] = {}  # the first of each kind

    def put(self, index: int, cells: list[str], times: int = 1) -> None:
        if not cells:
            return
        added = max(0, index + times - len(self.rows))
        self.book.rows += added
        self.book.cells += len(cells) * times
        check_extent(rows=self.book.rows, cells=self.book.cells)
        self.rows += [()] * added
        self.rows[index : index + times] = [tuple(cells)] * times

    def number(self, value: float, found: tuple[Section, ...], row: int) -> str:
        section = found[0] if len(found) == 1 and not found[0].condition else section_for(value, found)
        if section.date:
            return self.book.date(value, elapsed=section.elapsed)
        if section.words and "words" not in self.notes:
            self.notes["words"] = _(
                "A cell format in line %(line)s shows “%(text)s”, which is no known unit. Only the number is read.",
                line=row + 1,
                text=excerpt(section.words),
            )
        if section.shift < 0 and section.misleads and "scaled" not in self.notes:
            self.notes["scaled"] = _(
                "A cell format in line %(line)s shows thousands without a unit, so its number is unclear. Remove it.",
                line=row + 1,
            )
        return section.text(value)

    def uncalculated(self, formula: str, row: int) -> str:
        if "formula" not in self.notes:
            self.notes["formula"] = _(
                "A formula in line %(line)s has no result. Open the workbook in a spreadsheet program and save it.",
                line=row + 1,
            )
        return f"={formula.removeprefix('=') or '…'}"

    def _spread_merged_texts(self) -> None:
        """Not into a column that holds nothing else: a form merges cells only to widen them."""
        used = {column for row in self.rows for column, cell in enumerate(row[:MAX_COLUMNS]) if cell}
        for index, first, last in self.merged:
            cells = list(self.rows[index]) if index < len(self.rows) else []
            text = cells[first] if first < len(cells) else ""
            covered = [column for column in range(first + 1, min(last + 1, MAX_COLUMNS)) if column in used]
            if text and covered and not isinstance(text, WorkbookNumber) and not is_number(text):
                cells += [""] * (covered[-1] + 1 - len(cells))
                for column in covered:
                    cells[column] = text
                self.put(index, cells)

    def grid(self) -> Grid:
        if self.merged:
            self._spread_merged_texts()
        grid = Grid(format=self.book.format, rows=self.rows, sheet=self.name, notes=list(self.notes.values()))
        rows = (index for span in self.hidden_rows for index in range(span.start, min(span.stop, len(self.rows))))
        grid.hidden_rows = frozenset(index + 1 for index in rows if self.rows[index])
        columns = {index for span in self.hidden_columns for index in range(span.start, min(span.stop, MAX_COLUMNS))}
        filled = (index for row in self.rows for index, cell in enumerate(row) if cell and index in columns)
        grid.hidden_columns = frozenset(index + 1 for index in filled) if columns else frozenset()
        if grid.hidden_rows:
            grid.notes.append(_("Hidden lines are read like the others: %(lines)s.", lines=_listed(grid.hidden_rows)))
        if grid.hidden_columns:
            note = _("Hidden columns are read like the others: %(columns)s.", columns=_listed(grid.hidden_columns))
            grid.notes.append(note)
        return grid


class Book:
    def __init__(self, format: Text, *, from_1904: bool = False) -> None:
        self.format = format
        self.epoch = datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")
        self.sheets: list[Sheet] = []
        self.hidden_sheets: list[str] = []
        self.rows = self.cells = 0

    def add_sheet(self, name: str) -> Sheet:
        self.sheets.append(Sheet(self, name))
        return self.sheets[-1]

    def date(self, days: float, *, elapsed: bool) -> str:
        from openpyxl.utils.datetime import from_excel

        try:
            return moment_text(from_excel(days, self.epoch, timedelta=elapsed))
        except (OverflowError, ValueError):
            return "#VALUE!"

    def grids(self) -> list[Grid]:
        grids = [sheet.grid() for sheet in self.sheets]
        for grid in grids if self.hidden_sheets else ():
            names = excerpt(", ".join(self.hidden_sheets), 80)
            grid.notes.append(_("Hidden sheets are not read: %(names)s.", names=names))
        return grids
