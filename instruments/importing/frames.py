"""One table of a file, with its heads, on its way to becoming rows of the sheet."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from instruments.importing.grid import Grid, Head, LeftOut, Line
from instruments.importing.numbers import WorkbookNumber, ascii_figures
from uncertainty.text import Text, excerpt

_FIGURE = re.compile(r"[±]?\s*([-+]?\s*[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?)\s*((?:[^\W\d]|[%°]).{0,11})?")


def figure(cell: str) -> float | None:
    """Roughly the number in a cell, with or without a unit. It serves to compare columns, and is never stored."""
    match = _FIGURE.fullmatch(ascii_figures(cell[:60]))
    if not match:
        return None
    whole, _sign, decimals = re.sub("[ ']", "", match[1]).replace(",", ".").rpartition(".")
    try:
        return float(f"{whole.replace('.', '')}.{decimals}" if _sign else decimals)
    except ValueError:
        return None


def cell_unit(cell: str) -> str:
    """What follows the number in a cell."""
    match = _FIGURE.fullmatch(ascii_figures(cell[:60]))
    return (match[2] or "").strip(" *") if match else ""


def with_unit(cell: str, unit: str) -> str:
    """A cell that has a number and no unit, with this one."""
    if not unit or figure(cell) is None or cell_unit(cell):
        return cell
    return (WorkbookNumber if isinstance(cell, WorkbookNumber) else str)(f"{cell.strip()} {unit}")


def alike(first: Sequence[float | None], second: Sequence[float | None], within: float = 0.05) -> bool:
    """Whether two columns hold nearly the same numbers, as loads and their readings do."""
    pairs = [(a, b) for a, b in zip(first, second, strict=False) if a is not None and b is not None]
    floor = 0.001 * max((abs(a) for a, _b in pairs), default=0)  # for the readings at zero
    return bool(floor) and all(abs(a - b) <= max(within * abs(a), floor * (not a or not b)) for a, b in pairs)


def filled_cells(row: Line) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def cell_at(row: Line, index: int) -> str:
    return row[index].strip() if index < len(row) else ""


@dataclass(kw_only=True)
class Frame(Grid):
    """Its rows are the table's alone, and none is blank."""

    heads: list[Head]
    lines: list[int]  # where each row stands in the file
    header_row: int = 0  # 0 if there is none
    on_its_side: bool = False  # in the file, its heads stand in the first column
    caption: str = ""
    around: list[Line] = field(default_factory=list)  # the lines of text that belong to it, the nearest first
    elsewhere: list[Line] = field(default_factory=list)  # lines that state a unit, perhaps of another table
    width: int | None = None  # how many cells a row may have, unless another table stands beside it
    changed: dict[int, list[str]] = field(default_factory=dict)  # columns that differ from the rows, by number
    absorbed: set[int] = field(default_factory=set)  # columns that live on in others, such as one of units
    doubts: dict[int, tuple[Text, dict[str, str]]] = field(default_factory=dict)  # of a column's unit, with the options

    def column(self, head: Head) -> list[str]:
        if head.number in self.changed:
            return self.changed[head.number]
        index = head.number - 1
        try:
            return [row[index] for row in self.rows]
        except IndexError:
            return [row[index] if index < len(row) else "" for row in self.rows]

    def sample(self, head: Head, size: int = 200) -> list[str]:
        """A column's cells, evenly thinned if it is long."""
        step = len(self.rows) // size + 1
        if head.number in self.changed:
            return [cell.strip() for cell in self.changed[head.number][::step]]
        return [cell_at(row, head.number - 1) for row in self.rows[::step]]

    def figures(self, head: Head) -> list[float | None]:
        return [figure(cell) for cell in self.sample(head)]

    def has_figures(self, head: Head) -> bool:
        cells = [cell for cell in self.sample(head) if cell]
        return 2 * sum(figure(cell) is not None for cell in cells) > len(cells)

    def settle(self, head: Head, column: str) -> Head:
        """Decides which column of the table a head is; a blank name for none."""
        place = next(place for place, found in enumerate(self.heads) if found.number == head.number)
        self.heads[place] = replace(self.heads[place], column=column)
        return self.heads[place]

    def derive(self, column: str, text: str, cells: list[str], unit: str = "") -> Head:
        """Adds a column that follows from the layout."""
        number = max(head.number for head in self.heads) + 1
        self.heads.append(Head(number, text, unit, column=column, derived=True))
        self.changed[number] = cells
        return self.heads[-1]

    def keep(self, indexes: Sequence[int]) -> None:
        """Keeps these rows, in this order. One may be named several times."""
        self.rows, self.lines = [self.rows[i] for i in indexes], [self.lines[i] for i in indexes]
        self.changed = {number: [cells[i] for i in indexes] for number, cells in self.changed.items()}

    def drop(self, reasons: dict[int, Text]) -> None:
        """Leaves out the rows of these indexes."""
        for index, reason in sorted(reasons.items()):
            note_left_out(self.left_out, self.lines[index], self.rows[index], reason)
        if reasons:
            self.keep([index for index in range(len(self.rows)) if index not in reasons])


def counts_rows(frame: Frame, head: Head) -> bool:
    """1, 2, 3 and so on."""
    values = [figure(cell) for cell in frame.column(head)[:200] if cell.strip()]
    return (
        len(values) > 1
        and values[0] in (0, 1)
        and all(None not in (a, b) and b == (a or 0) + 1 for a, b in pairwise(values))
    )


def note_left_out(left_out: list[LeftOut], line: int, row: Line, reason: Text) -> None:
    latest = left_out[-1] if left_out else None
    if latest and latest.last == line - 1 and latest.reason == reason:
        latest.last += 1
    elif cells := filled_cells(row):
        left_out.append(LeftOut(line, line, excerpt(" ".join(" · ".join(cells).split()), 80), reason))
