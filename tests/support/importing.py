"""Tables to import into, and look-alikes of what instruments write."""

import io
from decimal import Decimal

import openpyxl

from instruments.importing import Choices, Destination, read_table
from uncertainty.procedures import get_procedure
from uncertainty.procedures.base.declaration import Field, Table, with_defaults
from uncertainty.text import _

POINTS = Table(
    "points",
    _("Points"),
    (
        Field("load", _("Load"), unit="g"),
        Field("reading", _("Reading"), unit="g", reading=True),
        Field("note", _("Note"), "text", required=False),
    ),
)
CURVE = Table(
    "curve",
    _("Curve"),
    (
        Field("time", _("Time"), unit="s", required=False),
        Field("force", _("Force"), unit="N", reading=True),
        Field("extension", _("Extension"), unit="mm", required=False, aliases=("displacement", "Verformung")),
    ),
    recorded=True,
)


def preview_of(content, table=POINTS, answers=None, parameters=None, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_table(table, content, parameters or {}, Choices.from_answers(answers or {}), **options)


def rows_of(*arguments, **options):
    return preview_of(*arguments, **options).confirmed().cells()


def workbook(**sheets):
    """A cell may be (value, number format)."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, cells in enumerate(rows, 1):
            for column, cell in enumerate(cells, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, None)
                written = sheet.cell(row, column, value)
                written.number_format = shown or written.number_format
    return saved(book)


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def streamed(*runs):
    return "".join(f"{line}\r\n" * count for line, count in runs)


# Cut off at both ends. A tared container is taken off, and a load is put on.
PLATFORM_STREAM = (
    "2.150 kg    N\r\n"
    + streamed(
        ("-  2.150 kg    N", 40),
        ("-  2.150 kg   ?N", 4),
        ("-  1.300 kg   ?N", 6),
        ("   0.000 kg    G", 20),
        ("   0.410 kg   ?G", 3),
        ("   0.500 kg   ?G", 9),
        ("   0.500 kg    G", 40),
    )
    + "   0.50"
)
# One load, whose last digit wanders while the balance calls it stable.
DRIFTING_STREAM = streamed(
    ("ST,GS,    12.0 g", 30),
    ("ST,GS,    12.1 g", 20),
    ("US,GS,    12.2 g", 2),
    ("ST,GS,    12.2 g", 25),
    ("ST,GS,    11.7 g", 25),
)


_PARAMETERS = {
    "balance-sit": {"unit": "g", "capacity": "6200", "resolution": "0.01"},
    "balance-cg-18": {"unit": "g", "capacity": "6200", "resolution": "0.01"},
    "force-iso-376": {"force_unit": "kN", "signal_unit": "mV/V", "resolution": "0.00001"},
    "proof-strength": {"shape": "round", "gauge_length": "50"},
}


def into(method, table, content, answers=None, sheet=None, **facts):
    """The preview of a file for a method's table. `sheet` has the rows that wait for their readings."""
    procedure = get_procedure(method)
    parameters = with_defaults(procedure.parameters, _PARAMETERS.get(method, {}))
    rows = {table: sheet} if sheet else {}
    facts["rows"] = rows | facts.get("rows", {})
    destination = Destination(tables=procedure.tables, parameters=procedure.parameters, **facts)
    options = {"laid_out": bool(sheet), "destination": destination}
    return preview_of(content, procedure.table(table), answers, parameters, **options)


def stored(preview, *columns):
    """As `500 500.01 | 1000 1000.02`, with numbers by their value and a blank as a dash."""

    def shown(name, cell):
        return f"{Decimal(cell).normalize():f}" if cell and preview.table.column(name).numeric else cell or "-"

    return " | ".join(" ".join(shown(name, row.get(name)) for name in columns) for row in preview.confirmed().cells())


def asked(preview):
    return [question.key for question in preview.questions]
