"""`--table NAME=PATH` and `--answer KEY=VALUE`: a table of a calibration file taken from another file."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from uncertainty.errors import refusal
from uncertainty.procedures import get_procedure
from uncertainty.procedures.base.calibration import clean_parameters, clean_rows, find_table
from uncertainty.procedures.base.declaration import Cells, Table, with_defaults
from uncertainty.procedures.base.document import Document
from uncertainty.procedures.base.procedure import Procedure
from uncertainty.text import _, plain

ANSWER_HELP = "settles what a file leaves open, such as decimal_sign=comma, column.force=3 or unit.force=kN"


@dataclass
class TableFile:
    table: str
    path: Path
    answers: dict[str, str] = field(default_factory=dict)


def pair(word: str) -> tuple[str, str]:
    name, _equals, value = word.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"“{word}” needs the form NAME=VALUE")
    return name, value


class _Answer(argparse.Action):
    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, values: Any, *_option: Any
    ) -> None:
        if not namespace.table:
            parser.error("--answer follows the --table that it is about")
        namespace.table[-1].answers.update([values])


def _table_file(word: str) -> TableFile:
    name, path = pair(word)
    return TableFile(name, Path(path))


def add_table_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--table",
        action="append",
        type=_table_file,
        metavar="NAME=PATH",
        help="take a table from a CSV, Excel or instrument file; several files for one table follow each other, "
        "and the name `all` takes every table that the file holds",
    )
    parser.add_argument("--answer", action=_Answer, type=pair, metavar="KEY=VALUE", help=ANSWER_HELP)


def _awaits_readings(table: Table, plan: list[Cells]) -> bool:
    readings = {column.name for column in table.readings}
    return bool(readings) and any(readings.isdisjoint(row) for row in plan)


def _read(
    procedure: Procedure, file: TableFile, parameters: Cells, plans: dict[str, list[Cells]]
) -> dict[str, list[Cells]]:
    """The rows by table."""
    from instruments.importing import MAX_FILE_SIZE, Choices, Destination, File, Preview, read_table
    from instruments.importing.whole import WHOLE_SHEET, Whole, read_whole

    with file.path.open("rb") as stream:
        content = File(stream.read(MAX_FILE_SIZE + 1))
    laid_out = {table.name for table in procedure.tables if _awaits_readings(table, plans[table.name])}
    rows = {name: plan for name, plan in plans.items() if name in laid_out or file.table not in (name, WHOLE_SHEET)}
    destination = Destination(tables=procedure.tables, parameters=procedure.parameters, rows=rows)

    def read(table: Table, answers: Mapping[str, str], sheet: Destination) -> Preview:
        choices = Choices.from_answers(answers)
        return read_table(table, content, parameters, choices, laid_out=table.name in laid_out, destination=sheet)

    if file.table == WHOLE_SHEET:
        whole = read_whole(read, file.answers, parameters, destination, ())
        remarks = whole.all_remarks()
    else:
        whole = Whole([read(find_table(procedure.tables, file.table), file.answers, destination)])
        remarks = whole.previews[0].remarks()
    if any(preview.questions for preview in whole.previews):
        print(f"{file.path}: add --answer KEY=VALUE after its --table for each question.", file=sys.stderr)
    tables = whole.confirmed()
    for remark in remarks:
        print(f"{file.path}: {plain(remark)}", file=sys.stderr)
    for name in tables.keys() - {preview.table.name for preview in whole.previews}:
        tables[name] = _merged(procedure.table(name), rows.get(name, []), tables[name])
    return tables


def _merged(table: Table, plan: list[Cells], rows: list[Cells]) -> list[Cells]:
    """Rows that another table's file held, such as its zeros, complete those of the document."""
    merged = [dict(row) for row in plan]
    for row in rows:
        key = {name: cell for name, cell in row.items() if not table.column(name).reading}
        if same := next((other for other in merged if key.items() <= other.items()), None):
            same |= row
        else:
            merged.append(row)
    return merged


def _fill(table: Table, plan: list[Cells], rows: list[Cells]) -> list[Cells]:
    """Bare readings go to the empty cells of their columns, from the top."""
    for column in table.readings:
        readings = [row.get(column.name, "") for row in rows]
        empty = [index for index, row in enumerate(plan) if column.name not in row]
        if any(readings[len(empty) :]):
            cause = _("The file has %(count)s readings for %(empty)s empty cells.", count=len(rows), empty=len(empty))
            raise refusal(cause, table=table.name, column=column.name)
        for index, reading in zip(empty, readings, strict=False):
            plan[index][column.name] = reading
    return plan


def with_tables(document: Document, files: Sequence[TableFile] | None) -> Document:
    """A file replaces its table. One that holds only readings fills in a table that the document has laid out."""
    if not files:
        return document
    procedure = get_procedure(document["procedure"])
    parameters = clean_parameters(procedure.parameters, document.get("parameters", {}))
    parameters = with_defaults(procedure.parameters, parameters)
    tables = dict(document.get("tables", {}))
    plans = {
        table.name: [] if table.recorded else clean_rows(table, tables.get(table.name, [])).cells()
        for table in procedure.tables
    }
    read: dict[str, list[Cells]] = {}
    for file in files:
        known = plans | {name: rows for name, rows in read.items() if name != file.table}
        for name, rows in _read(procedure, file, parameters, known).items():
            read[name] = [*read.get(name, []), *rows] if name == file.table else rows
    for name, rows in read.items():
        table = procedure.table(name)
        bare = all(map({column.name for column in table.readings}.issuperset, rows))
        tables[name] = _fill(table, plans[name], rows) if bare and _awaits_readings(table, plans[name]) else rows
    return {**document, "tables": tables}
