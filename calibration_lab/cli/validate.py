"""`calibration-lab validate`: recomputes and prints the worked examples of every method, with no database."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from calibration_lab.cli import CommandError, start_django
from uncertainty.text import plain
from uncertainty.validation.comparison import MethodValidation, Recomputed
from uncertainty.validation.printing import Printout
from uncertainty.validation.rules import RuleValidation

FAILED = 1
SHOWN_DIFFERENCES = 10  # lines for each text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pdf", metavar="OUT", type=Path, help="write the dated report, with every figure")
    parser.add_argument("--language", choices=("en", "it", "de"), default="en", help="of the PDF (default: en)")


def _difference_lines(printout: Printout) -> Iterator[str]:
    if not printout.kept:
        yield f"         The kept text in {printout.format.upper()} format is missing."
        return
    yield f"         The text in {printout.format.upper()} format differs (- expected, + printed):"
    differences = printout.differences
    yield from (f"           {line}" for line in differences[:SHOWN_DIFFERENCES])
    if len(differences) > SHOWN_DIFFERENCES:
        yield f"           … and {len(differences) - SHOWN_DIFFERENCES} more. The report from --pdf has every line."


def _example_lines(recomputed: Recomputed) -> Iterator[str]:
    example, comparisons = recomputed.example, recomputed.comparisons
    explained = sum(comparison.holds and comparison.differs_from_print for comparison in comparisons)
    remarks = [f"{len(comparisons)} figures"]
    remarks += [f"{explained} different in the source for a known reason"] if explained else []
    formats = " and ".join(map(str.upper, example.printed))
    remarks += [f"text in {formats} format" if formats else "no text is kept"]
    remarks += [] if example.published else ["made-up readings"]
    yield f"  {'holds' if recomputed.holds else 'FAILS'}  {example.name}: {recomputed.error or ', '.join(remarks)}"
    for comparison in comparisons:
        if not comparison.holds:
            figure = comparison.figure
            printed = f", the source has {figure.printed}" if figure.printed else ""
            expected = f"expected {figure.expected} within {figure.tolerance:g}{printed}"
            yield f"         {figure.path}: computed {comparison.computed}, {expected}. {plain(comparison.remark)}"
    for printout in recomputed.printouts:
        if not printout.holds:
            yield from _difference_lines(printout)


def _method_lines(method: MethodValidation) -> Iterator[str]:
    yield f"{method.procedure.slug}, version {method.procedure.version}"
    if not method.examples:
        yield "  FAILS  It has no example."
    for recomputed in method.examples:
        yield from _example_lines(recomputed)


def _rule_lines(rule: RuleValidation) -> Iterator[str]:
    conditions = f" ({rule.conditions})" if rule.conditions else ""
    yield f"  {'holds' if rule.holds else 'FAILS'}  {plain(rule.title)}: {len(rule.checks)} cases{conditions}"
    for check in rule.checks:
        if not check.holds:
            yield f"         {check.given}: printed {check.printed}, expected {check.expected}"


def run(arguments: argparse.Namespace) -> int:
    start_django("standalone")
    from django.utils import translation

    from laboratory.printing import PrintingError
    from uncertainty.validation.report import report_pdf, run_validation

    report = run_validation()
    print(*(f"{plain(name)}: {value}" for name, value in report.installation), "", sep="\n")
    print("Rules of every certificate", *(line for rule in report.rules for line in _rule_lines(rule)), "", sep="\n")
    print(*(line for method in report.methods for line in _method_lines(method)), "", sep="\n")
    figures = sum(len(method.comparisons) for method in report.methods)
    texts = sum(len(method.printouts) for method in report.methods)
    cases = sum(len(rule.checks) for rule in report.rules)
    verdict = f"All {figures} figures hold. So do {texts} printed texts and {cases} cases of the rules."
    print(verdict if report.holds else "The validation FAILED.", flush=True)
    if arguments.pdf:
        try:
            with translation.override(arguments.language):
                arguments.pdf.write_bytes(report_pdf(report))
        except PrintingError as error:
            raise CommandError(str(error)) from None
    return 0 if report.holds else FAILED
