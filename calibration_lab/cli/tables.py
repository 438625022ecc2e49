"""`--table NAME=PATH` and `--answer KEY=VALUE`: a table of a calibration file taken from another file."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from uncertainty.errors import InputError, refusal
from uncertainty.procedures import get_procedure
from uncertainty.procedures.base.calibration import clean_parameters, clean_rows, find_table
from uncertainty.procedures.base.declaration import Cells, Table, with_defaults
from uncertainty.procedures.base.document import Document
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
        help="take a table from a CSV, Excel or instrument file; several files for one table follow each other",
    )
    parser.add_argument("--answer", action=_Answer, type=pair, metavar="KEY=VALUE", help=ANSWER_HELP)


def _read(table: Table, file: TableFile, parameters: Cells, *, laid_out: bool) -> list[Cells]:
    from instruments.importing import MAX_FILE_SIZE, Choices, read_table

    with file.path.open("rb") as stream:
        content = stream.read(MAX_FILE_SIZE + 1)
    preview = read_table(table, content, parameters, Choices.from_answers(file.answers), laid_out=laid_out)
    try:
        rows = preview.confirmed()
    except InputError:
        if preview.questions:
            print(f"{file.path}: add --answer KEY=VALUE after its --table for each question.", file=sys.stderr)
        raise
    for remark in preview.remarks():
        print(f"{file.path}: {plain(remark)}", file=sys.stderr)
    return rows.cells()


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
    for name in dict.fromkeys(file.table for file in files):
        table = find_table(procedure.tables, name)
        plan = [] if table.recorded else clean_rows(table, tables.get(name, [])).cells()
        readings = {column.name for column in table.readings}
        laid_out = bool(readings) and any(readings.isdisjoint(row) for row in plan)
        rows = [
            row for file in files if file.table == name for row in _read(table, file, parameters, laid_out=laid_out)
        ]
        tables[name] = _fill(table, plan, rows) if laid_out and all(map(readings.issuperset, rows)) else rows
    return {**document, "tables": tables}
