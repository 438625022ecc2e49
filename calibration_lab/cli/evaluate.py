"""`calibration-lab evaluate`: from a calibration file to results, with no database."""

import argparse
import json
import sys
from pathlib import Path

from calibration_lab.cli.tables import add_table_options, with_tables
from uncertainty.procedures import evaluate
from uncertainty.procedures.base.document import check_shape, parse_json
from uncertainty.text import plain


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a calibration file, or - for standard input")
    parser.add_argument("--json", action="store_true", help="print only the results, as JSON at full precision")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    document = parse_json(sys.stdin.buffer.read() if arguments.file == "-" else Path(arguments.file).read_bytes())
    check_shape(document)
    document = with_tables(document, arguments.table)
    outcome = evaluate(document)
    warnings = [plain(warning) for warning in outcome.warnings]
    print(json.dumps({"procedure": document["procedure"], "results": outcome.results, "warnings": warnings}, indent=2))
