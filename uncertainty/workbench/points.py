"""The long table `points` as the wide text that is typed, or pasted from a spreadsheet.

point; V [mV]; V [mV]; I; u(I)
low; 5.01; 5.03; 2.0; 0.01
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.declaration import Cells
from uncertainty.text import Text, _, excerpt

_POINT_HEADS = ("point", "punto", "punkt")
_HEAD = re.compile(r"(?:u\((?P<u>\w+)\)|(?P<name>\w+)) *(?:\[(?P<unit>[^\]]*)\])? *(?:@(?P<group>.+))?")


def _refusal(line: int, cause: Text) -> InputError:
    return refusal(cause, table="points", row=line)


def _lines(text: str) -> Iterator[tuple[int, list[str]]]:
    first = text.strip().partition("\n")[0]
    reader = csv.reader(
        io.StringIO(text, newline=None), delimiter="\t" if "\t" in first else ";", skipinitialspace=True
    )
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield reader.line_num, stripped
    except csv.Error:
        raise _refusal(reader.line_num, _("This line cannot be read.")) from None


def _heads(line: int, cells: list[str]) -> list[re.Match[str]]:
    while cells and not cells[-1]:
        cells.pop()
    heads = []
    for cell in cells:
        head = _HEAD.fullmatch(cell)
        if not head or cell[0].isdigit():
            cause = _("“%(text)s” is not a column head. Write names such as “x; y [mm]; u(y)”.", text=excerpt(cell))
            raise _refusal(line, cause)
        heads.append(head)
    return heads


def _point_rows(line: int, label: str, heads: Sequence[re.Match[str]], cells: Sequence[str]) -> list[Cells]:
    if any(cells[len(heads) :]):
        raise _refusal(line, _("This line has more values than there are column heads."))
    filled = [(head, cell) for head, cell in zip(heads, cells, strict=False) if cell]
    rows = [
        {"point": label, "name": head["name"], "value": cell, "unit": head["unit"] or "", "group": head["group"] or ""}
        for head, cell in filled
        if head["name"]
    ]
    for head, cell in filled:
        if head["u"]:
            fitting = (row for row in rows if row["name"] == head["u"] and head["unit"] in (None, row["unit"]))
            row = next(fitting, None)
            if row is None or "u" in row:
                raise _refusal(line, _("u(%(name)s) needs one value of %(name)s in the same unit.", name=head["u"]))
            row["u"] = cell
    if not rows:
        raise _refusal(line, _("A value is missing."))
    return rows


def long_rows(text: str) -> list[tuple[int, Cells]]:
    """Each row with the number of the line that it came from."""
    lines = list(_lines(text))
    if not lines:
        return []
    labelled = lines[0][1][0].lower() in _POINT_HEADS
    heads = _heads(lines[0][0], lines[0][1][labelled:])
    if len(lines) == 1:
        raise _refusal(lines[0][0], _("The table has no rows."))
    return [
        (line, row)
        for number, (line, cells) in enumerate(lines[1:], 1)
        for row in _point_rows(line, cells[0] if labelled else str(number), heads, cells[labelled:])
    ]


def wide_text(rows: Sequence[Cells]) -> str:
    points: dict[str, dict[tuple[str, int], str]] = {}
    seen: Counter[tuple[str, str]] = Counter()
    for row in rows:
        unit = f" [{row['unit']}]" if row.get("unit") else ""
        head = row["name"] + unit + (f" @{row['group']}" if row.get("group") else "")
        seen[row["point"], head] += 1
        cells = points.setdefault(row["point"], {})
        cells[head, seen[row["point"], head]] = row["value"]
        if row.get("u"):
            cells[f"u({row['name']}){unit}", 1] = row["u"]
    columns = list(dict.fromkeys(column for cells in points.values() for column in cells))
    lines = [[_POINT_HEADS[0], *(head for head, _turn in columns)]] if rows else []
    lines += [[label, *(cells.get(column, "") for column in columns)] for label, cells in points.items()]
    return "\n".join("; ".join(map(_quoted, line)) for line in lines)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set(';"\t\n') else cell
