"""Writes the kept printed texts anew: `python -m tests.support.printed [NAME ...]`.

Read the diff, and check each changed figure against a calculation of your own before you commit it.
"""

import sys
from dataclasses import replace
from datetime import date

from calibration_lab.cli import start_django
from certificates.documents.content import Amendment
from certificates.documents.pdf import html_parts
from tests.support.contents import DEMOS, gauge, issued, measured
from tests.support.lab import ROOT
from uncertainty.presentation.transcript import transcript
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting.terms import Terms
from uncertainty.validation.printing import printed_text

FOLDER = ROOT / "uncertainty" / "procedures" / "examples" / "printed"
WHOLE_FOLDER = ROOT / "tests" / "documents" / "printed"


def whole_documents():
    """Between them they have every part of the cover and the conditions."""
    scope = [{"lowest": "0", "highest": "15", "unit": "mm", "absolute": "0.5"}]
    adjusted = issued(
        gauge((10, "0.1"), (20, "-0.2"), u="0.1", kind="error"),
        as_found=measured(gauge((10, "0.9"), (20, "1.4"), u="0.1", kind="error")),
        terms=Terms.from_json({"scope": scope, "specification": {"lower": "-1", "upper": "1", "unit": "mm"}}),
        amendment=Amendment(replaces="2026-0041", changes="Order", reason="Typing slip", replaced_on=date(2026, 3, 11)),
        receiver="Plant 2",
        place="Hall 4",
        due_on=date(2027, 3, 10),
        deviations="Two points only",
        customer_data="The tolerance",
        remarks="Cleaned",
    )
    return {
        "amended-sit": adjusted,
        "amended-dkd": replace(adjusted, format="dkd"),
        "test-report-dkd": issued(DEMOS["proof-strength"], format="dkd"),
    }


def whole_text(content):
    return "\n".join(map(transcript, html_parts(content)))


def main(names):
    start_django("standalone")
    for name, example in all_examples().items():
        for each in example.formats if name in names or not names else ():
            text = printed_text(example, evaluate(example.document).results, each)
            (FOLDER / f"{name}.{each}.txt").write_text(text, "utf-8", newline="\n")
    for name, content in whole_documents().items():
        if name in names or not names:
            (WHOLE_FOLDER / f"{name}.txt").write_text(whole_text(content), "utf-8", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
