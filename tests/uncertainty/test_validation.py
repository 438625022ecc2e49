import re
from dataclasses import replace
from decimal import ROUND_HALF_EVEN, Context, Decimal

import pytest
from django.utils import timezone

from calibration_lab.cli import main
from tests.support.contents import pages
from uncertainty.procedures import all_procedures
from uncertainty.procedures.examples import Figure, all_examples
from uncertainty.reporting.conformity import OUTCOMES
from uncertainty.validation import comparison, installation
from uncertainty.validation.comparison import Comparison, recompute, validate_methods

TENSILE = all_examples()["proof-strength-three"]


def install(monkeypatch, example):
    """An installation with one method and one example."""
    monkeypatch.setattr(comparison, "all_procedures", lambda: {"proof-strength": all_procedures()["proof-strength"]})
    monkeypatch.setattr(comparison, "all_examples", lambda: {example.name: example})


@pytest.fixture
def sound(monkeypatch):
    install(monkeypatch, TENSILE)


@pytest.fixture
def faulty(monkeypatch):
    install(monkeypatch, TENSILE)
    monkeypatch.setattr("uncertainty.procedures.proof_strength.model.coverage_factor", lambda dof, probability: 2.0)


@pytest.mark.parametrize(
    ("computed", "figure", "holds", "remark"),
    [
        (1.234, {"printed": "1.23"}, True, ""),
        (1.234, {"printed": "123e-2", "differs_because": "Not needed."}, True, ""),
        (1.234, {"printed": "1.24", "differs_because": "A misprint."}, True, "A misprint."),
        (1.234, {"printed": "1.24", "tolerance": 0.01}, True, "within the tolerance"),
        (1.234, {"printed": "1.24"}, False, "no reason is known"),
        (1.236, {"printed": "1.24", "differs_because": "A misprint."}, False, "not the expected"),
        (float("nan"), {}, False, "not the expected"),
        (None, {}, False, "not the expected"),
        (1, {"expected": True}, False, "not the expected"),
        ("0", {"expected": "00"}, False, "not the expected"),
    ],
)
def test_a_figure_must_be_as_expected_and_a_difference_explained(computed, figure, holds, remark):
    found = Comparison(Figure(**{"path": "x", "label": "x", "expected": 1.234, "tolerance": 1e-6, **figure}), computed)
    assert found.holds is holds
    assert remark in found.remark if remark else not found.remark


def test_what_cannot_be_compared_does_not_hold():
    assert not recompute(replace(TENSILE, figures=(Figure(path="no.such", label="x", expected=None),))).holds
    assert not recompute(replace(TENSILE, figures=())).holds
    assert "has no rows" in recompute(replace(TENSILE, document={"procedure": "proof-strength"})).error
    assert [method.procedure.slug for method in validate_methods([TENSILE]) if method.holds] == ["proof-strength"]


@pytest.mark.parametrize(
    "name",
    [
        "uncertainty/gum/coverage.py",
        "uncertainty/reporting/conformity.py",
        "uncertainty/presentation/columns.py",
        "uncertainty/templatetags/results.py",
        "uncertainty/procedures/examples/printed/budget-gum-h1.sit.txt",
        "certificates/documents/dcc.py",
        "templates/procedures/proof-strength.html",
        "templates/procedures/force/curves.html",
        "templates/results/conformity.html",
        "locale/de/LC_MESSAGES/django.mo",
    ],
)
def test_the_fingerprint_follows_all_that_calculates_or_prints(name, tmp_path, monkeypatch, settings):
    monkeypatch.setattr("uncertainty.__file__", str(tmp_path / "uncertainty" / "__init__.py"))
    settings.ASSETS = tmp_path
    (tmp_path / name).parent.mkdir(parents=True)
    (tmp_path / name).write_text("k = 2")
    before = installation.fingerprint()
    (tmp_path / name).write_text("k = 3")
    assert installation.fingerprint() != before


@pytest.mark.parametrize("slug", all_procedures())
def test_a_wrong_figure_in_a_template_fails_its_method(slug, tmp_path, settings):
    source = (settings.ASSETS / "templates" / "procedures" / f"{slug}.html").read_text()
    (tmp_path / "procedures").mkdir()
    (tmp_path / "procedures" / f"{slug}.html").write_text(source + "<p>0.33 mm²</p>")
    settings.TEMPLATES = [settings.TEMPLATES[0] | {"DIRS": [tmp_path, *settings.TEMPLATES[0]["DIRS"]]}]
    (example,) = (each for each in all_examples().values() if each.demo and each.document["procedure"] == slug)
    recomputed = recompute(example)
    assert all(figure.holds for figure in recomputed.comparisons)
    assert [printout.differences for printout in recomputed.printouts] == [["+0.33 mm²"]] * 2
    assert not recomputed.holds


def test_a_changed_text_fails_the_command_and_shows_the_lines(monkeypatch, capsys):
    install(monkeypatch, replace(TENSILE, printed={"sit": TENSILE.printed["sit"].replace("80,25", "0,33")}))
    assert main(["validate"]) == 1
    assert re.search(r"-Area .* S_0 = 0,33 mm²\n +\+Area .* S_0 = 80,25 mm²", capsys.readouterr().out)


def test_the_command_gives_the_rules_first_and_cuts_a_long_difference(monkeypatch, capsys):
    extra = "".join(f"line {number}\n" for number in range(1, 26))
    install(monkeypatch, replace(TENSILE, printed={"sit": TENSILE.printed["sit"] + extra}))
    assert main(["validate"]) == 1
    assert re.search(r"(?s)Four outcomes.*-line 10\n +… and 15 more", capsys.readouterr().out)


@pytest.mark.parametrize(
    ("changes", "missing"), [({"printed": {}}, "SIT"), ({"terms": {"scope": []}}, "DKD")], ids=["all", "under terms"]
)
def test_a_package_fails_without_a_kept_text(changes, missing, monkeypatch, capsys):
    install(monkeypatch, replace(TENSILE, **changes))
    assert main(["validate"]) == 1
    assert f"The kept text in {missing} format is missing." in capsys.readouterr().out


def test_a_method_in_one_file_holds_without_a_kept_text_and_says_so(tmp_path, monkeypatch, capsys):
    install(monkeypatch, replace(TENSILE, printed={}))
    (tmp_path / "proof_strength.py").touch()
    monkeypatch.setattr("uncertainty.procedures.__path__", [str(tmp_path)])
    assert main(["validate"]) == 0
    assert "no text is kept" in capsys.readouterr().out


@pytest.mark.usefixtures("sound")
@pytest.mark.parametrize(
    ("name", "fault", "failing"),
    [
        ("uncertainty.gum.rounding._WIDE", Context(rounding=ROUND_HALF_EVEN), "Rounding"),
        ("uncertainty.reporting.figures.cmc_at", lambda *_: Decimal(0), "Scope and CMC"),
        ("uncertainty.presentation.conformity.OUTCOMES", OUTCOMES | {"pass": "fail"}, "Simple acceptance"),
        ("uncertainty.reporting.conformity.ndtr", lambda z: 0 * z, "Four outcomes"),
    ],
)
def test_a_broken_rule_fails_the_command(name, fault, failing, monkeypatch, capsys):
    monkeypatch.setattr(name, fault)
    assert main(["validate"]) == 1
    assert f"FAILS  {failing}" in capsys.readouterr().out


def test_the_command_validates_every_method_without_a_database(capsys):
    assert main(["validate"]) == 0
    said = capsys.readouterr().out
    assert all(f"holds  {name}:" in said for name in all_examples())


@pytest.mark.usefixtures("faulty")
def test_a_wrong_formula_fails_the_command_and_its_report(tmp_path, capsys):
    assert main(["validate", "--pdf", str(tmp_path / "report.pdf")]) == 1
    assert "k: computed 2.0, expected 3.182" in capsys.readouterr().out
    first, second, *_rules = pages((tmp_path / "report.pdf").read_bytes())
    assert "The validation failed" in first
    assert "Coverage factor k 3.18 2 3.18244630528" in second


@pytest.mark.usefixtures("sound")
def test_the_report_is_dated_and_gives_printed_computed_and_reason(client_of, quality_manager, laboratory):
    response = client_of(quality_manager).get("/validation/pdf/")
    today = str(timezone.localdate(timezone=laboratory.zone))
    assert f"validation-{today}.pdf" in response["Content-Disposition"]
    first, second, *_rules = pages(response.content)
    for expected in (today, "Test Laboratory", "reproduces every example", "NumPy", str(quality_manager)):
        assert expected in first
    assert "430.9 430.663 430.663" in second
    assert "The guide rounds the area" in second


@pytest.mark.usefixtures("faulty")
def test_the_page_opens_a_failed_example(client_of, quality_manager):
    page = client_of(quality_manager).get("/validation/").text
    assert "The validation failed" in page
    assert "<details open>" in page


@pytest.mark.parametrize("path", ["/validation/", "/validation/pdf/"])
def test_it_is_for_the_quality_manager(client, client_of, technician, path):
    assert client_of(technician).get(path).status_code == 403
    assert client.get(path).status_code == 302
