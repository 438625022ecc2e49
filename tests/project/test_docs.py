import json
import re
from dataclasses import replace

from tests.support.lab import ROOT
from uncertainty.procedures import all_procedures, evaluate
from uncertainty.procedures.examples import Example, Figure
from uncertainty.validation.comparison import recompute
from uncertainty.validation.printing import printed_text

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


def test_the_method_in_the_manual_works(install_method, tmp_path):
    page = (ROOT / "docs" / "adding-a-method.md").read_text()
    (tmp_path / "thermometer").mkdir()
    for name, code in re.findall(r"^`(\w+\.py)` .*?```python\n(.*?)```", page, re.DOTALL | re.MULTILINE):
        (tmp_path / "thermometer" / name).write_text(code)
    (tmp_path / "procedures").mkdir()
    (tmp_path / "procedures" / "thermometer.html").write_text(re.search(r"```html\n(.*?)```", page, re.DOTALL)[1])
    install_method(tmp_path)
    written = json.loads(re.search(r"```json\n(.*?)```", page, re.DOTALL)[1])
    example = Example(name="thermometer", **written | {"figures": [Figure(**each) for each in written["figures"]]})
    assert not recompute(example).holds  # until its texts are kept
    texts = {each: printed_text(example, evaluate(example.document).results, each) for each in example.formats}
    assert recompute(replace(example, printed=texts)).holds
    text = texts["dkd"]
    assert "s = 0,32 K" in text
    assert "20 | 0,40 | † 0,30 | 2,13 | 21" in text
    assert "| 0,70 |" in text  # the least favourable reading, which lies 0.2 K beyond the limit
    assert "[conditional fail]" in text


def test_the_python_example_in_the_manual_prints_what_it_says(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == code.partition("# ")[2]
