"""LabVIEW measurement files (.lvm): a file header, then segments that may each have a header."""

from decimal import Decimal

from instruments.importing.grid import Grid, Head, Line, check_extent
from instruments.importing.numbers import number_text
from uncertainty.errors import refusal
from uncertainty.text import _

SIGNATURE = "LabVIEW Measurement"


def _cell(row: Line, index: int) -> str:
    return row[index].strip() if index < len(row) else ""


def _heads(row: Line, header: dict[str, Line]) -> list[Head]:
    heads = []
    for index, text in enumerate(row):
        if text != "X_Value":
            heads.append(Head(index + 1, text, _cell(header.get("Y_Unit_Label", ()), index)))
            continue
        timed = _cell(header.get("X_Dimension", ()), index + 1) in ("Time", "")
        unit = _cell(header.get("X_Unit_Label", ()), index + 1) or ("s" if timed else "")
        heads.append(Head(index + 1, text, unit, ("time",) if timed and not index else ()))
    return heads


def _x_value(header: dict[str, Line], sample: int) -> str:
    """With `X_Columns No` the first cell is empty, and x follows from the segment's start and step."""
    written = [_cell(header.get(name, ()), 1) for name in ("X0", "Delta_X")]
    if not all(written):
        return ""
    start, step = (Decimal(number_text(text.replace(",", "."))).normalize() for text in written)
    text = format(start + sample * step, "f")
    return text.replace(".", ",") if "," in "".join(written) else text


def read_labview(text: str) -> Grid:
    separator = "," if "\nSeparator,Comma" in text[:1000] else "\t"
    check_extent(cells=text.count(separator))
    grid = Grid(
        format=_("LabVIEW measurement file"),
        rows=[tuple(line.split(separator)) for line in text.split("\n")],
        from_machine=True,
    )
    header: dict[str, Line] = {}
    reason = _("The file's own header.")
    sample = 0
    for index, row in enumerate(grid.rows):
        first = row[0]
        if first == "X_Value":
            heads = _heads(row, header)
            if grid.heads and heads != grid.heads:
                raise refusal(_("The channels or their units change at row %(number)s.", number=index + 1))
            grid.heads, sample = heads, 0
        if grid.heads is None or first[:1] == "*" or (first[:1].isalpha() and first not in ("NaN", "Inf")):
            header[first] = row
            grid.leave_out(index, reason)
        elif not first and any(row):
            if _cell(header.get("X_Columns", ()), 1) == "No":
                grid.rows[index] = (_x_value(header, sample), *row[1:])
            sample += 1
    if grid.heads is None:
        raise refusal(_("The file holds no rows to import."))
    declared = _cell(header.get("Decimal_Separator", ()), 1)
    # LabVIEW writes no thousands separators, so a file that declares no sign shows it in Delta_X.
    grid.decimal_sign = (
        declared if declared in (".", ",") else "," if "," in _cell(header.get("Delta_X", ()), 1) else "."
    )
    return grid
