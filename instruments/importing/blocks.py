"""The tables that stand in a grid, below and beside each other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from instruments.importing.frames import cell_at, filled_cells
from instruments.importing.grid import Grid, Head, Line, check_extent
from instruments.importing.heads import ColumnNames
from instruments.importing.layout import MAX_HEAD_ROWS, adds_to_heads, has_values, is_comment, is_head, is_value
from instruments.importing.vocabulary import wording

SEARCHED_ROWS = 300
MAX_BLOCKS = 500  # in one grid; what follows the last belongs to it
_LETTER = re.compile(r"[^\W\deE]")
_DECIMAL = re.compile(r"(?:^|\x1f)\s*[-+]?\d+[.,]\d")
_SAMPLED_ROWS = 200


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True)
class Block:
    """A rectangle of a grid. Rows and columns are counted from 0."""

    grid: Grid = field(compare=False, repr=False)
    rows: range  # below the heads
    left: int = 0
    right: int | None = None  # None where nothing stands beside it
    head_rows: tuple[int, ...] = ()
    above: range = range(0)  # its caption, and other lines of text that lead up to it

    def line(self, index: int) -> Line:
        return self.grid.rows[index][self.left : self.right]

    def cells(self, index: int) -> list[str]:
        return filled_cells(self.line(index))

    def filled(self, rows: range | None = None) -> Iterator[int]:
        return (index for index in (self.rows if rows is None else rows) if self.cells(index))

    @property
    def columns(self) -> range:
        """Those that have a head or a value. In a text file, a value beyond the row of heads has slipped."""
        rows = (*self.head_rows, *islice(self.filled(), SEARCHED_ROWS))
        used = [place for index in rows for place, cell in enumerate(self.line(index)) if cell.strip()]
        if self.head_rows and self.grid.separator:
            width = max(len(self.line(index)) for index in self.head_rows)
            used = [place for place in used if place < width]
        return range(self.left, self.left + max(used, default=-1) + 1)

    @property
    def top(self) -> int:
        """Its heads may be those of a table further up."""
        own = self.head_rows and self.head_rows[0] >= self.above.stop
        return self.head_rows[0] if own else self.rows.start

    @property
    def address(self) -> str:
        """As in a spreadsheet: B3:D9."""
        last = next(self.filled(self.rows[::-1]), self.top)
        return f"{column_letters(self.left)}{self.top + 1}:{column_letters(self.columns.stop - 1)}{last + 1}"


def _examined(area: Block, names: ColumnNames) -> Iterator[int]:
    """The rows that could be heads or captions. A recording has a million that cannot."""
    rows, apart, searched = area.grid.rows, True, area.rows.start + SEARCHED_ROWS
    for index in area.rows:
        row = rows[index][area.left : area.right]
        if not apart and index >= searched and row and row[0][:1].isdigit() and row[-1][-1:].isdigit():
            continue
        text = "\x1f".join(row)
        if not text.strip():
            apart = True
            continue
        worded = names.of_numbers and _LETTER.search(text) and not _DECIMAL.search(text)
        if worded or apart or index < searched:
            yield index
        apart = False


def _next_rows(area: Block, index: int) -> list[list[str]]:
    following = range(index + 1, min(index + 50, area.rows.stop))
    return [area.cells(found) for found in islice(area.filled(following), MAX_HEAD_ROWS + 1)]


def _is_apart(area: Block, index: int) -> bool:
    """Whether no row of values stands just above. A line such as `Load; 200 g` is not one."""
    above = area.cells(index - 1) if index > area.rows.start else []
    return not has_values(above) or (not is_value(above[0]) and len(above) < max(3, len(area.cells(index))))


def _with_further_heads(area: Block, main: int, names: ColumnNames, highest: int) -> tuple[int, ...]:
    rows = [main]
    while (
        len(rows) < MAX_HEAD_ROWS
        and rows[0] > highest
        and adds_to_heads(area.line(rows[0] - 1), area.line(main), names, above=True)
    ):
        rows.insert(0, rows[0] - 1)
    for index in islice(area.filled(range(main + 1, min(main + 50, area.rows.stop))), MAX_HEAD_ROWS - len(rows)):
        if area.cells(index) == area.cells(main) or not adds_to_heads(area.line(index), area.line(main), names):
            break
        rows.append(index)
    return tuple(rows)


def _is_on_its_side(area: Block, head: int, index: int) -> bool:
    """Whether a row that begins like a head goes on with a table whose heads are all in the first column."""
    return all(len(cells := area.cells(row)) > 1 and not is_value(cells[0]) for row in range(head, index))


def _head_rows(area: Block, names: ColumnNames) -> list[tuple[int, ...]]:
    """The rows of each table's heads, from the top."""
    found: list[tuple[int, ...]] = []
    best = 0  # how many columns the latest heads name
    for index in _examined(area, names):
        cells = area.cells(index)
        end = found[-1][-1] if found else area.rows.start - 1
        check_extent(columns=len(cells))
        if index <= end or len(found) >= MAX_BLOCKS:
            continue
        if not is_head(cells, _next_rows(area, index), names, apart=_is_apart(area, index)):
            continue
        if found and has_values(cells[1:]) and _is_on_its_side(area, found[-1][0], index):
            continue
        between = (area.cells(row) for row in range(end + 1, index))
        if found and not any(map(has_values if names.of_numbers else bool, between)):  # only one of the two is heads
            if names.score(cells) < best or (names.score(cells) == best and len(cells) == 1):
                continue
            found.pop()
            end = found[-1][-1] if found else area.rows.start - 1
        found.append(_with_further_heads(area, index, names, end + 1))
        best = max(names.score(area.cells(row)) for row in found[-1])
    return found


def _only_heads(area: Block, names: ColumnNames) -> list[tuple[int, ...]]:
    """For a grid with no row that is plainly heads: the row of words that names most columns, or the widest."""
    rows = list(islice(area.filled(), SEARCHED_ROWS))
    if names.of_numbers:
        first = next((index for index in rows if has_values(area.cells(index))), area.rows.stop)
        rows = (
            [index for index in rows if index < first and len(area.cells(index)) > 1]
            if first < area.rows.stop
            else rows
        )
    worded = [index for index in rows if 2 * sum(map(is_value, area.cells(index))) < len(area.cells(index))]
    if not worded:
        return []
    width = max(len(area.cells(index)) for index in rows)
    main = max(worded, key=lambda i: (len(area.cells(i)) >= width - 1, names.score(area.cells(i)), len(area.cells(i))))
    return [_with_further_heads(area, main, names, main)]


def _leads_up(cells: Sequence[str], names: ColumnNames) -> bool:
    """Whether a line belongs to the table below it: a caption, or something like `Load; 200 g`."""
    if len(cells) < 2:
        return not has_values(cells)
    said = wording(cells[0])
    labelled = not is_value(cells[0]) and said.ordinal is None and bool(said.meanings) and not said.is_other
    return names.of_numbers and (labelled or not has_values(cells))


def _past_its_last_lines(area: Block, top: int, head: int) -> int:
    """Lines that go on from a table and end at a blank one are that table's."""
    return next((index for index in range(top, head) if not area.cells(index)), top)


def _bands(area: Block, names: ColumnNames) -> list[Block]:
    """The area cut at each row of heads. What stands above the first is a table without heads."""
    heads = _head_rows(area, names) or _only_heads(area, names)
    bands = [replace(area, above=range(area.rows.start, area.rows.start))]
    for rows in heads:
        top, earlier = rows[0], bands[-1]
        while top > earlier.rows.start and _leads_up(area.cells(top - 1), names):
            top -= 1
        top = _past_its_last_lines(area, top, rows[0]) if earlier.head_rows or top > earlier.rows.start else top
        bands[-1] = replace(earlier, rows=range(earlier.rows.start, top))
        top = top if earlier.head_rows else area.rows.start
        bands.append(replace(area, rows=range(rows[-1] + 1, area.rows.stop), head_rows=rows, above=range(top, rows[0])))
    return [band for band in bands if band.head_rows or any(has_values(band.cells(index)) for index in band.rows)]


def _is_titled(text: str, names: ColumnNames) -> bool:
    return bool(wording(text).stage) or any(table.is_caption(text) for table in (names, *names.others))


def _stands_apart(band: Block, left: range, right: range, names: ColumnNames) -> bool:
    """Whether a blank column parts two tables, and is not just a space within one."""
    sides = [replace(band, left=side.start, right=side.stop) for side in (left, right)]
    sampled = band.rows[:_SAMPLED_ROWS]
    if not all(any(has_values(side.cells(index)) for index in (*band.head_rows, *sampled)) for side in sides):
        return False
    # Numbers where the heads should be: one table begins higher up, or lies on its side.
    if min(len(left), len(right)) > 1 and (not band.head_rows or has_values(band.cells(band.head_rows[-1]))):
        return True
    captions = [*band.above[-2:], *band.head_rows[:-1]]
    if any(_is_titled(cell, names) for index in captions for cell in sides[1].cells(index)) and len(right) > 1:
        return True
    heads = [[Head(0, cell) for index in band.head_rows[-1:] for cell in side.cells(index)] for side in sides]
    for table in (names, *names.others):
        named = [
            {(m.field.name, (said := table.wording(h)).ordinal, said.direction) for h in side if (m := table.match(h))}
            for side in heads
        ]
        if named[0] & named[1] and min(len(left), len(right)) > 1:
            return True
    extents = [[index for index in sampled if has_values(side.cells(index))] for side in sides]
    differ = extents[0][:1] != extents[1][:1] or abs(len(extents[0]) - len(extents[1])) > (len(left) == 1)
    return differ and len(right) > 1 and len(left) > 1


def _column_cuts(band: Block, names: ColumnNames) -> list[int]:
    """The first columns of the tables that stand beside the leftmost."""
    if not names.of_numbers:
        return []
    rows = (*band.head_rows[-1:], *band.rows[:_SAMPLED_ROWS])
    used = sorted({band.left + place for index in rows for place, cell in enumerate(band.line(index)) if cell.strip()})
    starts = [used[0], *(after for before, after in pairwise(used) if after > before + 1)]
    runs = [range(start, max(i for i in used if i < stop) + 1) for start, stop in pairwise([*starts, used[-1] + 1])]
    cuts: list[int] = []
    for left, right in pairwise(runs):
        if _stands_apart(band, range(cuts[-1] if cuts else used[0], left.stop), right, names):
            cuts.append(right.start)
    if cuts or not band.head_rows:
        return cuts
    heads = [cell_at(band.grid.rows[band.head_rows[0]], index) for index in used]
    for size in range(2, len(heads) // 2 + 1):  # the same heads again, as for one specimen after another
        if len(band.head_rows) < 3 and heads == heads[:size] * (len(heads) // size) and len(set(heads)) > 1:
            return used[size::size]
    captions = band.line(band.above[-1]) if band.above else ()
    titled = {cell: band.left + i for i, cell in reversed(list(enumerate(captions))) if _is_titled(cell, names)}
    return sorted(titled.values())[1:]


def _is_caption(band: Block, index: int, names: ColumnNames, *, expected: bool) -> bool:
    cells, below = list(dict.fromkeys(band.cells(index))), next(iter(_next_rows(band, index)), [])
    if len(cells) != 1 or is_value(cells[0]) or is_comment(cells) or not has_values(below):
        return False
    said = wording(cells[0])
    counts = said.meanings & {"series", "load"} and any(map(str.isdigit, cells[0]))
    if len(cells[0]) < 60 and (_is_titled(cells[0], names) or said.direction or counts):
        return True
    return len(below) > 1 and is_value(below[0]) and (expected or not band.cells(index - 1))


def _under_captions(band: Block, names: ColumnNames) -> list[Block]:
    """A band cut at each caption among its rows. The parts share its heads."""
    blocks = [band]
    first = next(band.filled(), None)
    for index in _examined(band, names) if names.of_numbers else ():
        if len(blocks) < MAX_BLOCKS and _is_caption(band, index, names, expected=index == first or len(blocks) > 1):
            blocks[-1] = replace(blocks[-1], rows=range(blocks[-1].rows.start, index))
            part = replace(band, rows=range(index + 1, band.rows.stop), above=range(index, index + 1))
            width = max((len(band.cells(row)) for row in band.head_rows), default=0)
            blocks.append(replace(part, head_rows=()) if len(_next_rows(band, index)[0]) > width + 1 else part)
    return [block for block in blocks if next(block.filled(), None) is not None] or blocks[:1]


def find_blocks(area: Block, names: ColumnNames) -> list[Block]:
    blocks = []
    for band in _bands(area, names):
        cuts = _column_cuts(band, names)
        if not cuts:
            blocks += _under_captions(band, names)
            continue
        rows = range(band.above.start, band.rows.stop)
        for left, right in zip([band.left, *cuts], [*cuts, band.right], strict=True):
            blocks += find_blocks(Block(area.grid, rows, left, right), names)
    return blocks


def whole(grid: Grid) -> Block:
    return Block(grid, range(len(grid.rows)))
