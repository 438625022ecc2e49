import re

import pytest

from tests.support.lab import ROOT
from uncertainty.presentation.report import results_text
from uncertainty.procedures import all_procedures, evaluate, read

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_link_leads_somewhere_and_every_method_has_a_page():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings], (
                    page,
                    anchor,
                )
    assert {page.stem for page in PAGES if page.parent.name == "methods"} == set(all_procedures())


def test_the_method_in_the_manual_works(monkeypatch):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "adding-a-method.md").read_text(), re.DOTALL)
    exec(code, module := {})
    monkeypatch.setitem(all_procedures(), "thermometer", module["PROCEDURE"])
    rows = [{"reading": "20.1"}, {"reading": "20.7"}] * 5  # the mean's standard uncertainty is 0.1 K
    parameters = {"reference": "20", "u_reference": "0.075"}
    document = {"procedure": "thermometer", "parameters": parameters, "tables": {"readings": rows}}
    results = evaluate(document).results
    assert results == pytest.approx({"error": 0.4, "U": 0.25})
    assert re.search(r"20 +0\.40 +0\.25", results_text(module["PROCEDURE"], read(document), results))
