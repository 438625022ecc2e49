"""The file as a grid, with the cells that are read marked, so that the user can mark others."""

from dataclasses import dataclass

from instruments.importing.blocks import column_letters
from instruments.importing.preview import Preview
from uncertainty.text import excerpt

_FIRST_ROWS, _AROUND, _COLUMNS = 80, 6, 40


@dataclass(frozen=True)
class GridRow:
    number: int
    cells: list[tuple[str, str]]  # the text, and `head`, `read` or blank
    after_gap: bool


@dataclass(frozen=True)
class FileGrid:
    letters: list[str]
    rows: list[GridRow]


def file_grid(preview: Preview) -> FileGrid | None:
    """Of a long file, the top and the ends of what is read. None for a format that fixes its own columns."""
    lines = preview.grid.rows
    if preview.grid.heads is not None:
        return None
    edges = [len(lines), *(edge for block in preview.blocks for edge in (block.top, block.rows.stop))]
    near = {index for edge in edges for index in range(edge - _AROUND, edge + _AROUND)}
    shown = sorted(index for index in {*range(_FIRST_ROWS), *near} if 0 <= index < len(lines))
    width = min(_COLUMNS, max((len(lines[index]) for index in shown), default=0))
    left_out = {index for out in preview.left_out for index in shown if out.first <= index + 1 <= out.last}
    blocks = [(block, block.columns) for block in preview.blocks]

    def role(index: int, column: int) -> str:
        for block, columns in blocks:
            if column in columns and (index in block.head_rows or (index in block.rows and index not in left_out)):
                return "head" if index in block.head_rows else "read" * bool(block.cells(index))
        return ""

    rows = []
    for place, index in enumerate(shown):
        texts = [*lines[index][:width], *[""] * (width - len(lines[index]))]
        cells = [(excerpt(text.strip(), 30), role(index, column)) for column, text in enumerate(texts)]
        rows.append(GridRow(index + 1, cells, place > 0 and shown[place - 1] != index - 1))
    return FileGrid([column_letters(column) for column in range(width)], rows)
