"""`calibration-lab evaluate`: from a calibration file to results, with no database."""

import argparse
import json
import sys
from pathlib import Path

from calibration_lab.cli import CommandError, start_django
from calibration_lab.cli.tables import add_table_options, with_tables
from uncertainty.procedures import evaluate, get_procedure, read
from uncertainty.procedures.base.document import Document, check_shape, parse_json
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.text import plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a calibration file, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print only the results, as JSON at full precision")
    parser.add_argument("--pdf", metavar="OUT", type=Path, help="write a draft of the certificate")
    parser.add_argument("--dcc", metavar="OUT", type=Path, help="write a draft Digital Calibration Certificate")
    parser.add_argument("--format", choices=("sit", "dkd"), default="sit", help="of the drafts (default: sit)")
    add_table_options(parser)


def _write_drafts(document: Document, outcome: Outcome, arguments: argparse.Namespace) -> None:
    start_django("standalone")
    from certificates.documents.content import draft_content
    from certificates.documents.dcc import render_dcc
    from certificates.documents.pdf import render_pdf
    from laboratory.printing import PrintingError

    content = draft_content(document, outcome, arguments.format)
    wanted = ((arguments.dcc, render_dcc), (arguments.pdf, render_pdf))
    try:
        drafts = [(path, render(content)) for path, render in wanted if path]
    except PrintingError as error:
        raise CommandError(str(error)) from None
    for path, draft in drafts:
        path.write_bytes(draft)


def _readable(document: Document, outcome: Outcome) -> str:
    start_django("standalone")
    from uncertainty.presentation.report import results_text

    tables = results_text(get_procedure(document["procedure"]), read(document), outcome.results)
    return "\n\n".join([tables, *(f"Warning: {plain(warning)}" for warning in outcome.warnings)])


def run(arguments: argparse.Namespace) -> None:
    document = parse_json(sys.stdin.buffer.read() if arguments.file == "-" else Path(arguments.file).read_bytes())
    check_shape(document)
    document = with_tables(document, arguments.table)
    outcome = evaluate(document)
    if arguments.pdf or arguments.dcc:
        _write_drafts(document, outcome, arguments)
    if not arguments.json:
        print(_readable(document, outcome))
        return
    warnings = [plain(warning) for warning in outcome.warnings]
    print(json.dumps({"procedure": document["procedure"], "results": outcome.results, "warnings": warnings}, indent=2))
