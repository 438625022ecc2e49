"""Where the table is in a grid: its heads, its row of units, and the rows that are not data."""

import re
from dataclasses import dataclass, replace
from itertools import islice

from instruments.importing.choices import Choices, Question
from instruments.importing.grid import Grid, Head, Line, check_extent
from instruments.importing.heads import ColumnNames
from instruments.importing.numbers import is_number, starts_as_number
from uncertainty.errors import refusal
from uncertainty.procedures.base.declaration import NOT_MEASURED
from uncertainty.text import Text, _

SEARCHED_ROWS = 300
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
_UNIT_CAPTION = re.compile(r"|-+|units?:?|unità|einheit(?:en)?", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:totale?|sum(?:me)?|somma|mean|average|media|mittelwert|st(?:andar)?d\.? ?dev\w*\.?|min|max):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Header:
    row: int  # counted from 1; 0 if there is none
    heads: list[Head]
    lines: tuple[Line, ...] = ()  # the heads and the units as they stand


def filled_cells(row: Line) -> list[str]:
    return [text for cell in row if (text := cell.strip())]


def _trimmed(row: Line) -> list[str]:
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _has_number(row: Line) -> bool:
    return any(starts_as_number(cell) or cell.strip() == NOT_MEASURED for cell in row)


def _is_units(row: Line, heads: Line, names: ColumnNames) -> bool:
    cells = [cell.strip() for cell in row]
    if NOT_MEASURED in cells or any(is_number(cell.strip("()")) and cell.strip("()") != "1" for cell in cells):
        return False
    if names.score(cells) > max(1, names.score(heads)):  # k and U are units too, but here they are the heads
        return False
    if all(map(_UNIT_CAPTION.fullmatch, cells)):
        return True
    units = words = 0
    for cell, head in zip(cells, heads, strict=False):
        match = names.match(Head(0, head))
        if _UNIT_CAPTION.fullmatch(cell):
            continue
        if _BRACKETED.fullmatch(cell):
            units += 1
        elif match and not match.field.numeric:
            return False
        elif not starts_as_number(cell) and names.is_unit(cell):
            units += 1
        elif cell != "1":
            words += 1
    return units >= max(1, words)


def _find_header(grid: Grid, names: ColumnNames) -> int:
    """The row that names most columns; failing that, the one above the longest run of numbers."""
    numbers = (number for number, row in enumerate(grid.rows, 1) if filled_cells(row))
    rows = [(number, grid.rows[number - 1]) for number in islice(numbers, SEARCHED_ROWS)]
    check_extent(columns=max((len(_trimmed(row)) for _number, row in rows), default=0))
    numeric = [_has_number(row) for _number, row in rows]
    ranked: list[tuple[int, int, int]] = []
    seen = set()
    for place, (number, row) in enumerate(rows):
        cells = filled_cells(row)
        figures = sum(starts_as_number(cell) and not names.score([cell]) for cell in cells)  # “0°, rising” is a head
        if tuple(cells) in seen or figures >= len(cells) / 2:
            continue
        seen.add(tuple(cells))
        score = names.score(cells)
        start = place + 1
        if start < len(rows) and (score or not numeric[start]) and _is_units(rows[start][1], row, names):
            seen.add(tuple(filled_cells(rows[start][1])))
            start += 1
        run = [*numeric[start:], False].index(False)
        width = len(filled_cells(rows[start][1])) if start < len(rows) else 0
        fits = len(cells) >= width - 1 and (len(cells) > 1 or width <= 1)
        if score > 1 or (fits and (score or (run and sum(map(is_number, cells)) <= (len(cells) > 2)))):
            ranked.append((score if run or score > 1 or len(cells) == width == 1 else 0, run, -number))
    if ranked:
        return -max(ranked)[2]
    return 0 if any(numeric) or not rows else max(rows, key=lambda found: len(filled_cells(found[1])))[0]


def header_score(grid: Grid, names: ColumnNames) -> int:
    """How many of the table's columns a sheet has."""
    if grid.heads is not None:
        return len(names.candidates(grid.heads))
    row = _find_header(grid, names)
    return names.score(grid.rows[row - 1]) if row else 0


def _looks_like(row: Line, data: Line) -> bool:
    numbers = [is_number(cell) for cell in _trimmed(row)]
    return any(numbers) and numbers == [is_number(cell) for cell in _trimmed(data)]


def take_header(grid: Grid, names: ColumnNames, choices: Choices) -> Header:
    """Finds the heads, and empties every row up to the first of the data."""
    if grid.heads is not None:
        return Header(0, grid.heads)
    number = _find_header(grid, names) if choices.header_row is None else choices.header_row
    if number > len(grid.rows):
        raise refusal(_("The file has no row %(number)s.", number=number))
    if not number:
        width = max((len(_trimmed(row)) for row in grid.rows[:SEARCHED_ROWS]), default=0)
        check_extent(columns=width)
        return Header(0, [Head(place, "") for place in range(1, width + 1)])
    texts = _trimmed(grid.rows[number - 1])
    check_extent(columns=len(texts))
    heads = [Head(place, " ".join(text.split())) for place, text in enumerate(texts, 1)]
    lines: tuple[Line, ...] = (texts,)
    grid.rows[number - 1] = ()
    following = (index for index in range(number, len(grid.rows)) if filled_cells(grid.rows[index]))
    first = next(following, None)
    if first is not None and _is_units(grid.rows[first], texts, names):
        units = _trimmed(grid.rows[first])
        for place, unit in enumerate(units[: len(heads)]):
            heads[place] = replace(heads[place], unit="" if _UNIT_CAPTION.fullmatch(unit) else unit)
        lines, grid.rows[first] = (texts, units), ()
        first = next(following, None)
    data = grid.rows[first] if first is not None else ()
    if choices.header_row is None and any(_looks_like(row, data) for row in grid.rows[: number - 1]):
        text = _("Rows above row %(number)s look like data too. Which row holds the column heads?", number=number)
        grid.questions.append(Question("header_row", text))
    reason = _("Above the column heads.")
    for index in range(number - 1):
        grid.leave_out(index, reason)
    return Header(number, heads, lines)


def _why_not_data(row: Line, header: Header, numeric: list[int], used: list[int]) -> Text | None:
    cells = _trimmed(row)
    texts = filled_cells(cells)
    if cells in header.lines:
        return _("The column heads again.")
    if not any(cells[index] for index in used if index < len(cells)):
        return _("Nothing in the columns that are imported.")
    if len(texts) == 1 and texts[0].startswith(("#", "```")) and not texts[0].endswith(("!", "?", "N/A", "#")):
        return _("A comment.")
    lone_remark = len(cells) == 1 < len(header.heads) and not _has_number(cells)
    if lone_remark and len(used) > 1 and (0 in numeric or (numeric and " " in cells[0] and ":" in cells[0])):
        return _("A remark, not a row of values.")
    return None


def _leave_out_below(grid: Grid, last_row: int) -> None:
    reason = _("Below the last row chosen.")
    for index in range(last_row, len(grid.rows)):
        grid.leave_out(index, reason)


def _drop_summary(grid: Grid) -> None:
    for index in reversed(range(len(grid.rows))):
        texts = filled_cells(grid.rows[index])
        if texts and not (len(texts) > 1 and _SUMMARY.fullmatch(texts[0]) and all(map(is_number, texts[1:]))):
            return
        grid.leave_out(index, _("A summary of the rows above."))


def data_rows(grid: Grid, header: Header, choices: Choices, *, numeric: list[int], used: list[int]) -> list[int]:
    """The indexes of the rows to import, given the file's columns that are `used`. The rest is left out."""
    if choices.last_row is not None:
        _leave_out_below(grid, choices.last_row)
    key = numeric[0] if numeric else None
    # For speed, a row whose first numeric cell begins with a digit is taken as data without further checks.
    suspect = [
        index
        for index, row in enumerate(grid.rows)
        if row and (key is None or len(row) <= key or not row[key].lstrip("- ")[:1].isdigit())
    ]
    repeated_head = None
    for index in suspect:
        row = grid.rows[index]
        if reason := _why_not_data(row, header, numeric, used):
            if repeated_head is None and header.lines and _trimmed(row) == header.lines[0]:
                repeated_head = index
            grid.leave_out(index, reason)
    if repeated_head is not None and choices.last_row is None and numeric:
        text = _("The column heads come again in row %(number)s. Is that the same table?", number=repeated_head + 1)
        options = {str(len(grid.rows)): _("yes, read on"), str(repeated_head): _("no, stop there")}
        grid.questions.append(Question("last_row", text, options))
    if numeric:
        _drop_summary(grid)
    return [index for index, row in enumerate(grid.rows) if row]
