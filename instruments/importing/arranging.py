"""The rows of a file against the sheet that they are for."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from instruments.importing.destination import Destination
from instruments.importing.frames import Frame, alike, filled_cells
from instruments.importing.grid import Head
from instruments.importing.heads import ColumnNames
from instruments.importing.layout import is_value
from instruments.importing.preview import Preview
from instruments.importing.wide import in_sheet_unit
from uncertainty.errors import InputError, Problem
from uncertainty.procedures.base.calibration import Rows, parameter_table
from uncertainty.procedures.base.declaration import NOT_MEASURED, Cells, Table
from uncertainty.text import Text, _

_LINE = "line in the file"


def _same(cell: str, other: str) -> bool:
    return cell == other or (NOT_MEASURED not in (cell, other) and Decimal(cell) == Decimal(other))


def _news(table: Table, rows: Sequence[Cells], sheet: Sequence[Cells], preview: Preview) -> Iterator[Cells]:
    """The rows without the readings that the sheet has. It must have the same."""
    readings = {column.name for column in table.readings}
    for row in rows:
        key = {name: cell for name, cell in row.items() if name not in readings}
        known = next((other for other in sheet if key.items() <= other.items()), {})
        for name in readings & row.keys() & known.keys():
            if not _same(row[name], known[name]):
                cause = _(
                    "The file has %(value)s for “%(table)s”, where the sheet has %(other)s. Correct one of them.",
                    value=row[name],
                    table=table.label,
                    other=known[name],
                )
                preview.problems.append(Problem(cause, preview.table.name))
        if new := {name: cell for name, cell in row.items() if name in readings and name not in known}:
            yield key | new


def arrange(preview: Preview, destination: Destination) -> None:
    """Lets the method put the rows as it keeps them, which may move some to another of its tables."""
    table = preview.table
    if not table.arrange:
        return
    rows = [row | {_LINE: str(line)} for row, line in zip(preview.rows.cells(), preview.row_numbers, strict=True)]
    try:
        arranged = table.arrange(rows, destination.rows.get(table.name, []))
    except InputError as error:
        found = error.problems[0]
        preview.add_fault((found.row or 1) - 1, found.column, found.cause)
        return
    rows = arranged.tables[table.name]
    columns = {column.name: [row.get(column.name, "") for row in rows] for column in table.columns}
    preview.rows, preview.row_numbers = Rows(table.name, columns), [int(row[_LINE]) for row in rows]
    preview.notes += arranged.remarks
    for other in destination.tables:
        if other.name != table.name and other.name in arranged.tables:
            news = list(_news(other, arranged.tables[other.name], destination.rows.get(other.name, []), preview))
            preview.further |= {other.name: news} if news else {}


def compare_parameters(frame: Frame, names: ColumnNames, destination: Destination) -> list[Text]:
    """Remarks on lines such as `Gauge length; 30; mm` that differ from the sheet's parameters."""
    fields = tuple(field for field in destination.parameters if field.numeric and field.unit)
    lines = [cells for line in frame.around if len(cells := filled_cells(line)) in (2, 3) and is_value(cells[1])]
    parameters = ColumnNames(parameter_table(fields), names.parameters) if fields and lines else None
    remarks = []
    for label, *value in lines if parameters else ():
        if parameters and (match := parameters.match(head := Head(0, label))):
            field, own = match.field, names.parameters.get(match.field.name)
            stated = in_sheet_unit(" ".join(value), parameters.unit(head), field, parameters)
            if not own or not alike([float(own)], [stated], 1e-6):
                remark = _(
                    "The file gives “%(label)s” as %(value)s, and the sheet has %(other)s. Check the sheet's.",
                    label=field.label,
                    value=" ".join(value)[:40],
                    other=f"{own} {field.unit_in(names.parameters)}" if own else "—",
                )
                remarks.append(remark)
    return remarks
