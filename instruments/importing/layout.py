"""Which rows of a file are column heads, and what heads of several rows say together."""

import re
from collections.abc import Sequence

from instruments.importing.frames import cell_at, cell_unit, figure, filled_cells
from instruments.importing.grid import Head, Line, check_extent
from instruments.importing.heads import ColumnNames
from instruments.importing.numbers import is_number, starts_as_number
from instruments.importing.vocabulary import wording
from uncertainty.procedures.base.declaration import NOT_MEASURED

MAX_HEAD_ROWS = 4
_BRACKETED = re.compile(r"\(.*\)|\[.*\]")
_UNIT_CAPTION = re.compile(r"|-+|units?:?|unità|einheit(?:en)?", re.IGNORECASE)
_FAULT = re.compile(r"#(?:[A-Z/0]+[!?]|N/A|\d.*→)|=[A-Z(]")  # a workbook's cell that has no value to give
_ORDINAL_WITH_WORD = re.compile(r"\d{1,2}(?:[.°ºª]|st|nd|rd|th|a)\s+\S{4}")


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a date or a time. `120°, rising` and `1. Messung` are words."""
    if cell == NOT_MEASURED:
        return True
    if not starts_as_number(cell):
        return bool(_FAULT.match(cell))
    return is_number(cell) or not (wording(cell).angle is not None or _ORDINAL_WITH_WORD.match(cell))


def has_values(row: Line) -> bool:
    return any(map(is_value, filled_cells(row)))


def is_comment(cells: Sequence[str]) -> bool:
    return len(cells) == 1 and cells[0].startswith(("#", "```")) and not (is_value(cells[0]) or cells[0].endswith("#"))


def _counts_columns(cells: Sequence[str]) -> bool:
    """Heads such as 1, 2, 3 or 100 g, 200 g."""
    values = [cell for cell in cells if is_value(cell)]
    counted = values == [str(number) for number in range(1, len(values) + 1)]
    return len(values) > 1 and (counted or (all(map(cell_unit, values)) and len(set(values)) == len(values)))


def _names_a_column(cell: str, names: ColumnNames) -> bool:
    return not is_value(cell) and names.score([cell]) > 0


def heads_rows(cells: Sequence[str], below: Sequence[str], names: ColumnNames) -> bool:
    """Whether a table lies on its side from this row down, with its heads in the first column."""
    if len(cells) < 2 or not names.of_numbers or not _names_a_column(cells[0], names):
        return False
    first, second = (wording(names.split(row[0])[0]) if row else None for row in (cells, below))
    if first and first.stage and not first.meanings:
        return False
    if not has_values(cells[1:]) or (first and first.ordinal is not None and first.meanings != {"reading"}):
        return False  # “Position 1” labels a row
    if second and len(below) > 1 and not is_value(below[0]) and has_values(below):
        return first != second and (_names_a_column(below[0], names) or (second.is_known and not second.is_other))
    return len(cells) > 3 and bool(first and first.meanings == {"reading"})


def is_head(cells: Sequence[str], below: Sequence[Sequence[str]], names: ColumnNames, *, apart: bool) -> bool:
    """Whether a row's filled cells are heads, given the next rows'. `apart` if no row of values is just above."""
    values = sum(map(is_value, cells))
    data = next((row for row in below if has_values(row)), None)
    states_unit = _UNIT_CAPTION.fullmatch(cells[0]) and len(cells) % 2 == 0 and all(map(names.is_unit, cells[1::2]))
    if is_comment(cells) or NOT_MEASURED in cells or states_unit:
        return False
    if 2 * values < len(cells) and names.score(cells) > 1:
        return not values or apart or not any("." in cell or "," in cell for cell in cells if is_value(cell))
    if not names.of_numbers or data is None:
        return False
    if values:
        named = not is_value(cells[0]) and (names.score(cells[:1]) or wording(cells[0]).meanings == {"index"})
        counts = named and wording(cells[0]).ordinal is None and _counts_columns(cells[1:]) and is_value(data[0])
        return apart and bool(counts or heads_rows(cells, below[0], names))
    if len(cells) == 1:
        return len(data) == 1 and (apart or names.score(cells) > 0)
    return names.score(cells) > 0 or (apart and len(cells) >= len(data) - 1)


def _is_unit(cell: str, names: ColumnNames) -> bool:
    said = wording(cell)
    if said.direction or said.angle is not None:
        return False
    return bool(_BRACKETED.fullmatch(cell)) or cell == "1" or (not is_value(cell) and names.is_unit(cell))


def is_units_row(row: Line, heads: Line, names: ColumnNames) -> bool:
    cells = [cell.strip() for cell in row]
    if NOT_MEASURED in cells or any(is_number(cell.strip("()")) and cell.strip("()") != "1" for cell in cells):
        return False
    if len(names.named_by(cells)) > max(1, len(names.named_by(heads))):  # k and U are units too, but here are heads
        return False
    if all(map(_UNIT_CAPTION.fullmatch, cells)):
        return True
    units = words = 0
    for cell, head in zip(cells, heads, strict=False):
        match = names.match(Head(0, head.strip()))
        if _UNIT_CAPTION.fullmatch(cell) or cell == "1":
            continue
        if match and not match.field.numeric and not _BRACKETED.fullmatch(cell):
            return False
        units, words = units + _is_unit(cell, names), words + (not _is_unit(cell, names))
    return units >= max(1, words)


def adds_to_heads(row: Line, heads: Line, names: ColumnNames, *, above: bool = False) -> bool:
    """Whether a row next to the heads is part of them: units, directions, angles, or a head over several columns."""
    cells = filled_cells(row)
    if not cells or is_comment(cells):
        return False
    if above and len(cells) == 2 and _UNIT_CAPTION.fullmatch(cells[0]):  # it is the unit of all columns
        return False
    if is_units_row(row, heads, names):
        return True
    if not names.of_numbers:
        return False
    first = next((i for i, cell in enumerate(heads) if cell.strip()), 0)
    corner = cell_at(row, first)
    outdoes = not above and names.score(cells) > names.score(heads) and corner
    if outdoes and not adds_to_heads(heads, row, names, above=True):  # it is the heads, below a line of text
        return False
    over_values = {cell_at(heads, i) for i, cell in enumerate(row) if is_value(cell.strip())} - {""}
    if has_values(cells) and not (_counts_columns(cells) and len(over_values) == 1 and not is_value(corner)):
        return False
    known = [
        is_value(cell) or names.score([cell]) or wording(names.split(cell)[0]).is_known or _is_unit(cell, names)
        for cell in cells
    ]
    return (all(known) if above else 3 * sum(map(bool, known)) >= 2 * len(known)) and (len(cells) > 1 or not corner)


def _spread(row: Line, lower: Sequence[Line], columns: range) -> list[str]:
    """A head stands for the blank cells to its right, as far as the rows below tell those columns apart."""
    cells: list[str] = []
    for index in columns:
        continues = cells and not cell_at(row, index) and any(cell_at(other, index) for other in lower)
        cells.append(cells[-1] if continues else cell_at(row, index))
    return cells


def join_heads(rows: Sequence[Line], columns: range, names: ColumnNames) -> list[Head]:
    """The heads of these columns, from the rows that they take."""
    check_extent(columns=len(columns))
    main = max(rows, key=lambda row: names.score(row[columns.start : columns.stop]), default=())
    of_units = [row is not main and is_units_row(row, main, names) for row in rows]
    worded = [row for row, units in zip(rows, of_units, strict=True) if not units]
    layers = [_spread(row, worded[place + 1 :], columns) for place, row in enumerate(worded)]
    heads = []
    for place, index in enumerate(columns):
        parts = list(dict.fromkeys(" ".join(layer[place].split()) for layer in layers if layer[place]))
        units = [cell_at(row, index) for row, is_units in zip(rows, of_units, strict=True) if is_units]
        units = [unit for unit in units if not _UNIT_CAPTION.fullmatch(unit)]
        # A row may give the unit of one column and the direction of the next.
        for part in parts[1:] + parts[:1]:
            if len(parts) > 1 and not names.score([part]) and not is_value(part) and _is_unit(part, names):
                parts.remove(part)
                units.append(part)
        parts += [unit for unit in units if not _is_unit(unit, names) and wording(unit).is_known]
        unit = next((unit for unit in units if unit not in parts), "")
        heads.append(Head(index + 1, " ".join(parts), unit, parts=tuple(parts) if len(parts) > 1 else ()))
    return heads


def unit_lines(row: Line) -> list[Line]:
    """`Unit; kg` wherever it stands in a row. Further units after it make that a row of units instead."""
    cells = [cell.strip() for cell in (*row, "", "")]
    stated = (i for i, cell in enumerate(cells[:-2]) if cell.strip("-") and _UNIT_CAPTION.fullmatch(cell.rstrip(":")))
    return [cells[i : i + 2] for i in stated if cells[i + 1] and not cells[i + 2] and not (i and cells[i - 1])]


def same_shape(row: Line, other: Line) -> bool:
    """Whether two rows have their numbers in the same columns."""
    first, second = ({i for i, cell in enumerate(cells) if figure(cell) is not None} for cells in (row, other))
    return bool(first) and first == second and len(filled_cells(row)) == len(filled_cells(other))
