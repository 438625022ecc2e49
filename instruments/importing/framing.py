"""From the blocks of a grid to tables with heads, turned upright and with what their captions say."""

import re
from dataclasses import replace
from itertools import zip_longest

from instruments.importing.blocks import Block, find_blocks, whole
from instruments.importing.choices import ALL, Choices
from instruments.importing.frames import Frame, cell_at, filled_cells
from instruments.importing.grid import MAX_COLUMNS, Grid, Head, Line
from instruments.importing.heads import ColumnNames
from instruments.importing.layout import adds_to_heads, has_values, is_value, join_heads
from uncertainty.errors import refusal
from uncertainty.text import _, excerpt

_RANGE = re.compile(r"([A-Z]{1,2})([1-9][0-9]{0,6}):([A-Z]{1,2})([1-9][0-9]{0,6})?")


def _frame(block: Block, heads: list[Head], rows: list[Line], lines: list[int], width: int | None) -> Frame:
    grid = block.grid
    facts = {**vars(grid), "left_out": [], "notes": list(grid.notes), "questions": list(grid.questions)}
    return Frame(
        **(facts | {"heads": heads, "rows": rows}),
        lines=lines,
        header_row=block.head_rows[0] + 1 if block.head_rows else 0,
        around=[block.line(index) for index in block.filled(block.above[::-1])],
        width=width,
    )


def _lies_on_its_side(block: Block, indexes: list[int], names: ColumnNames) -> bool:
    if not names.of_numbers or not indexes or len(indexes) > MAX_COLUMNS:
        return False
    lines = [block.line(index) for index in (*block.head_rows, *indexes)]
    first = min(next((i for i, cell in enumerate(line) if cell.strip()), 0) for line in lines)
    labels = [cell_at(line, first) for line in lines]
    below = labels[len(block.head_rows) :]
    if any(map(is_value, below)) or not names.score(labels):
        return False
    across = max((names.score(block.cells(index)) for index in block.head_rows), default=0)
    with_units = [cell for index in block.head_rows for cell in block.cells(index)[1:] if names.unit(Head(0, cell))]
    across = max(across, sum(not is_value(cell) for cell in with_units))
    heads_are_values = any(has_values(block.cells(index)) for index in block.head_rows)
    return names.score(labels) > across or (heads_are_values and names.score(labels) == across)


def _upright(block: Block, indexes: list[int], names: ColumnNames) -> Frame:
    """A table whose heads stand in its first column."""
    lines = [block.line(index) for index in (*block.head_rows, *indexes)]
    rows: list[Line] = [row for row in zip_longest(*lines, fillvalue="") if filled_cells(row)]
    count = 2 if len(rows) > 2 and not has_values(rows[1]) and adds_to_heads(rows[1], rows[0], names) else 1
    heads = join_heads(rows[:count], range(len(lines)), names)
    frame = _frame(block, heads, rows[count:], [indexes[0] + 1] * len(rows[count:]), None)
    return replace(frame, on_its_side=True)


def frame_of(block: Block, names: ColumnNames) -> Frame:
    grid = block.grid
    narrow = block.left or block.right is not None
    indexes = list(block.filled()) if narrow else [i for i in block.rows if "".join(grid.rows[i]).strip()]
    if grid.heads is None and _lies_on_its_side(block, indexes, names):
        return _upright(block, indexes, names)
    columns = block.columns
    heads = list(grid.heads or join_heads([grid.rows[index] for index in block.head_rows], columns, names))
    rows = [grid.rows[index] for index in indexes]
    if narrow:  # what stands beside it is not its own
        rows = [("",) * block.left + tuple(row[block.left : block.right]) for row in rows]
    width = None if block.right is not None else len(heads) + block.left
    return _frame(block, heads, rows, [index + 1 for index in indexes], width)


def _column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _marked(grid: Grid, found: list[Block], address: str) -> Block:
    """The cells that a user has marked, with the heads that they hold or that stand above them."""
    match = _RANGE.fullmatch(address.upper().replace("$", "").replace(" ", ""))
    if not match or _column_index(match[1]) > _column_index(match[3]) or int(match[2]) > int(match[4] or match[2]):
        raise refusal(_("“%(text)s” is not a range of cells, such as B3:D9.", text=excerpt(address)))
    top, left, right = int(match[2]) - 1, _column_index(match[1]), _column_index(match[3]) + 1
    if top >= len(grid.rows):
        raise refusal(_("The file has no row %(number)s.", number=top + 1))
    beside = [block for block in found if block.left < right and left < block.columns.stop and top < block.rows.stop]
    own = beside[0] if beside else whole(grid)
    stop = min(int(match[4]), len(grid.rows)) if match[4] else own.rows.stop
    heads = own.head_rows if own.head_rows and own.head_rows[0] < stop else ()
    start = max(top, heads[-1] + 1) if heads else top
    return Block(grid, range(start, stop), left, right, heads, own.above)


def _with_chosen_heads(block: Block, names: ColumnNames, choices: Choices) -> Block:
    """`block` is all that may be read."""
    if not choices.header_row:
        first = min((*block.head_rows, block.rows.start)) if not choices.range else block.rows.start
        return replace(block, rows=range(first, block.rows.stop), head_rows=())
    first, grid = choices.header_row - 1, block.grid
    last = first + (choices.head_rows or 1) - 1
    if last >= len(grid.rows):
        raise refusal(_("The file has no row %(number)s.", number=last + 1))
    rows = list(range(first, last + 1))
    for index in () if choices.head_rows else block.filled(range(last + 1, min(last + 4, block.rows.stop))):
        if not adds_to_heads(block.line(index), block.line(first), names):
            break
        rows.append(index)
    start = max(rows[-1] + 1, block.rows.start if choices.range else 0)
    return replace(block, rows=range(start, block.rows.stop), head_rows=tuple(rows), above=range(first))


def blocks_of(grid: Grid, names: ColumnNames, choices: Choices) -> list[Block]:
    """The tables of a grid, as far as the choices leave them open."""
    area = Block(grid, range(min(len(grid.rows), len(grid.rows) if choices.last_row is None else choices.last_row)))
    if grid.heads is not None:
        return [area]
    found = find_blocks(area, names) or [area]
    if choices.range not in ("", ALL):
        same = [block for block in found if block.address == choices.range]
        block = same[0] if same else _marked(grid, found, choices.range)
        return [block if choices.header_row is None else _with_chosen_heads(block, names, choices)]
    if choices.header_row is None:
        return found
    own = [block for block in found if block.head_rows[:1] == (choices.header_row - 1,)]
    if own and choices.last_row is None and not choices.head_rows:  # the same heads further down are still asked about
        heads = [block.cells(block.head_rows[0]) for block in own]
        again = [b for b in found if b.top > own[0].top and b.head_rows and b.cells(b.head_rows[0]) in heads]
        return [block for block in found if block in own or block in again]
    return [_with_chosen_heads(area, names, choices)]
