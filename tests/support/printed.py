"""Writes the examples' printed texts anew: `python -m tests.support.printed [EXAMPLE ...]`.

Read the diff, and check each changed figure against a calculation of your own before you commit it.
"""

import sys

from calibration_lab.cli import start_django
from tests.support.lab import ROOT
from uncertainty.procedures import evaluate
from uncertainty.procedures.examples import all_examples

FOLDER = ROOT / "uncertainty" / "procedures" / "examples" / "printed"


def formats_of(example):
    return ["sit", "dkd"] if example.terms else ["sit"]


def main(names):
    start_django("standalone")
    from uncertainty.validation.printing import printed_text

    for name in names or all_examples():
        example = all_examples()[name]
        results = evaluate(example.document).results
        for each in formats_of(example):
            (FOLDER / f"{name}.{each}.txt").write_text(printed_text(example, results, each), "utf-8", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
