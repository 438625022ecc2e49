"""What release 0.1.0 offered to Python programs keeps working."""

import inspect
import pkgutil
import re

import pytest

from certificates.issuing.approval import approve
from instruments.models import Instrument
from instruments.planning.services import open_session
from instruments.readings.pushing import record_readings
from instruments.register.services import register
from instruments.sessions.submitting import submit
from tests.support.contents import pages
from tests.support.lab import ROOT
from tests.support.people import PASSWORD
from uncertainty.procedures import all_procedures, evaluate, read
from uncertainty.procedures.examples import Example, Figure, all_examples
from uncertainty.validation.comparison import recompute

FIXTURES = ROOT / "tests" / "fixtures"
# A line is `module:name(arguments)`, in which an argument with a default ends in `=`.
RELEASED = (FIXTURES / "release-0.1.0.names").read_text().splitlines()


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_imports_and_takes_its_arguments(line):
    path, bracket, written = line.partition("(")
    found = pkgutil.resolve_name(path)
    if not bracket:
        return
    signature, arguments = inspect.signature(found), re.findall(r"[*\w=]+", written)
    stars = [argument for argument in arguments if argument.startswith("*")]
    positional = arguments[: arguments.index(stars[0])] if stars else arguments
    named = [argument for argument in arguments if argument not in (*positional, *stars)]
    assert list(signature.parameters)[: len(positional)] == [argument.rstrip("=") for argument in positional]
    signature.bind(*positional, **{argument.rstrip("="): None for argument in named})
    signature.bind(*(one for one in positional if one[-1] != "="), **{one: None for one in named if one[-1] != "="})
    kinds = [parameter.kind for parameter in signature.parameters.values()]
    assert any(star.startswith("**") for star in stars) <= (inspect.Parameter.VAR_KEYWORD in kinds)


def test_the_manual_lists_every_released_name_and_each_imports():
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", (ROOT / "docs" / "python.md").read_text(), re.MULTILINE)
    listed = {f"{module}:{name}" for module, names in rows for name in re.findall(r"`(\w+)`", names)}
    assert listed >= {re.match(r"[\w.]+:\w+", line)[0] for line in RELEASED}
    for name in listed:
        pkgutil.resolve_name(name)


@pytest.mark.parametrize("example", [each for each in all_examples().values() if each.demo], ids=lambda each: each.name)
def test_a_procedure_gives_and_takes_plain_json(example):
    procedure, calibration = all_procedures()[example.document["procedure"]], read(example.document)
    results = procedure.evaluate(calibration).results
    assert results == evaluate(example.document).results
    assert procedure.statements(calibration, results)[0].points
    assert isinstance(procedure.plots(calibration=calibration, results=results), list | tuple)


def test_the_details_of_a_point_read_as_a_mapping():
    document = all_examples()["force-iso-376-case-d"].document
    results = evaluate(document).results
    details = all_procedures()["force-iso-376"].statements(read(document), results)[0].points[0].details
    assert (details["W"], details.get("class"), dict(details)["force"]) == (results["points"][0]["W"], "1", 10)
    assert ("W" in details, details.get("other", 0)) == (True, 0)


READINGS = [{"reading": "20.1"}, {"reading": "20.7"}] * 5  # the mean's standard uncertainty is 0.1 K
PARAMETERS = {"reference": "20", "u_reference": "0.075"}


def test_a_method_in_one_file_validates(install_method):
    install_method(FIXTURES / "one_file_method")
    document = {"procedure": "thermometer", "parameters": PARAMETERS, "tables": {"readings": READINGS}}
    figure = Figure(path="U", label="U", expected=0.25, tolerance=1e-12)
    assert recompute(
        Example(name="t", title="", source="", published=False, document=document, figures=(figure,))
    ).holds


def test_a_method_in_one_file_goes_from_readings_to_a_sealed_pdf(
    install_method, technician, quality_manager, customer, client_of
):
    install_method(FIXTURES / "one_file_method")
    for person in (technician, quality_manager):
        person.authorised_methods = ["thermometer"]
        person.save()
    instrument = register(technician, Instrument(customer=customer, name="Thermometer", serial_number="T-1"))
    session = open_session(technician, instrument, "thermometer", parameters=PARAMETERS)
    record_readings(technician, session, "readings", READINGS)
    reasons = {"range": "No standard is registered.", "ambient": "Not recorded."}
    certificate = approve(quality_manager, submit(technician, session), PASSWORD, justifications=reasons)
    text = " ".join(pages(client_of(technician).get(f"/certificates/{certificate.pk}/pdf/").content))
    assert "0,075 K" in text
    assert "20 0,40 0,25 2" in text
