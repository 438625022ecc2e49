from dataclasses import replace

import pytest
from django.utils import timezone

from calibration_lab.cli import main
from tests.support.contents import pages
from uncertainty.procedures import all_procedures
from uncertainty.procedures.examples import Figure, all_examples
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
    monkeypatch.setattr("uncertainty.procedures.tensile.model.coverage_factor", lambda dof, probability: 2.0)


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


def test_the_fingerprint_follows_the_code(tmp_path, monkeypatch):
    monkeypatch.setattr("uncertainty.__file__", str(tmp_path / "__init__.py"))
    (tmp_path / "gum").mkdir()
    (tmp_path / "gum/coverage.py").write_text("k = 2")
    before = installation.fingerprint()
    (tmp_path / "gum/coverage.py").write_text("k = 3")
    assert installation.fingerprint() != before


def test_the_command_validates_every_method_without_a_database(capsys):
    assert main(["validate"]) == 0
    said = capsys.readouterr().out
    assert all(f"holds  {name}:" in said for name in all_examples())


@pytest.mark.usefixtures("faulty")
def test_a_wrong_formula_fails_the_command_and_its_report(tmp_path, capsys):
    assert main(["validate", "--pdf", str(tmp_path / "report.pdf")]) == 1
    assert "k: computed 2.0, expected 3.182" in capsys.readouterr().out
    first, second = pages((tmp_path / "report.pdf").read_bytes())
    assert "The validation failed" in first
    assert "Coverage factor k 3.18 2 3.18244630528" in second


@pytest.mark.usefixtures("sound")
def test_the_report_is_dated_and_gives_printed_computed_and_reason(client_of, quality_manager, laboratory):
    response = client_of(quality_manager).get("/validation/pdf/")
    today = str(timezone.localdate(timezone=laboratory.zone))
    assert f"validation-{today}.pdf" in response["Content-Disposition"]
    first, second = pages(response.content)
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
