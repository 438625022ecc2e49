"""Every method has the same files, and every template can be read."""

import re
from pathlib import Path

import pytest
from django.conf import settings

import uncertainty.procedures
from uncertainty.procedures import all_procedures

METHOD_FILES = {"__init__", "inputs", "formulas", "evaluation", "results", "report", "sheet"}
LONGEST_LINE = 160
# A tag cannot be broken over lines.
ONE_TAG = re.compile(r"\s*\{%((?!%\}).)*%\}")


# A laboratory's own method may be one file, with results that have no type.
@pytest.mark.parametrize("slug", [slug for slug, procedure in all_procedures().items() if procedure.results_type])
def test_a_method_is_a_package_with_the_common_files_and_typed_results(slug):
    folder = Path(uncertainty.procedures.__file__).parent / slug.replace("-", "_")
    assert {path.stem for path in folder.glob("*.py")} >= METHOD_FILES
    assert all_procedures()[slug].results_type.__module__ == f"uncertainty.procedures.{folder.name}.results"


def test_no_template_has_a_line_too_long_to_read():
    long_lines = [
        f"{path.relative_to(settings.ASSETS)}:{number}"
        for path in (settings.ASSETS / "templates").rglob("*.html")
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if len(line) > LONGEST_LINE and not ONE_TAG.fullmatch(line)
    ]
    assert long_lines == []
