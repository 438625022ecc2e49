"""Work instructions: their revisions, their pages and routes, and what the review and the certificate say of them."""

import math
from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from lxml import html

from calibration_lab.demo.instructions import CALLIPER, MULTIMETER, open_sample, take_readings, write_instruction
from calibration_lab.operations.verification import verify
from certificates.amendment.services import amend
from certificates.documents.pdf import render_pdf
from certificates.issuing.checks import release_checks
from certificates.issuing.content import draft_of
from certificates.issuing.dossier import Dossier
from certificates.issuing.services import approve
from instruments.editing.services import CellEdit, edit_cells
from instruments.instructions.departures import departures
from instruments.instructions.services import (
    approve_instruction,
    revise_instruction,
    save_as_instruction,
    save_instruction,
    withdraw_instruction,
)
from instruments.models import CalibrationSession, InstructionWithdrawal, WorkInstruction
from instruments.opening.services import open_by_instruction
from instruments.planning.services import adjust_now, open_session
from instruments.readings.rows import current_parameters, own_document
from instruments.sessions.services import change_details, submit
from laboratory.changes.snapshots import snapshot
from laboratory.errors import Forbidden, Refused, Stale, WrongState
from laboratory.models import AuditEntry
from laboratory.triggers import triggers_lifted
from tests.support.api import first_error
from tests.support.contents import DEMOS
from tests.support.dcc import found
from tests.support.instructions import TOLERANCE, instruction_from, twin_of
from tests.support.pages import form_values, pdf_text, text
from tests.support.people import PASSWORD
from uncertainty.errors import InputError
from uncertainty.procedures import all_procedures
from uncertainty.workbench.services import save_template


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def check_of(session):
    session = fresh(session)
    return next(one for one in release_checks(session, draft_of(session), trials=False) if one.name == "instruction")


@pytest.fixture
def by_sample(technician, quality_manager, customer, laboratory):
    """A draft with the readings of a sample instruction."""

    def measured(sample=CALLIPER, **details):
        instruction = write_instruction(technician, quality_manager, sample, laboratory.today() - timedelta(100))
        session = open_sample(technician, instruction, customer, "S-1", **details)
        take_readings(technician, session, sample)
        return fresh(session)

    return measured


def test_an_approved_revision_is_never_changed(technician, quality_manager, measured):
    draft = save_as_instruction(technician, measured(), "PT-01", title="Balances")
    with pytest.raises(Forbidden):
        approve_instruction(technician, draft)
    read = fresh(draft)
    draft.title = "Top-pan balances"
    save_instruction(technician, draft)
    with pytest.raises(Stale):
        approve_instruction(quality_manager, read)
    first = approve_instruction(quality_manager, draft)
    assert AuditEntry.about(first).get(action="instruction-approved").actor == quality_manager
    first.title = "Changed"
    with pytest.raises(WrongState, match="no longer a draft"):
        save_instruction(technician, first)
    with pytest.raises(IntegrityError), transaction.atomic():
        WorkInstruction.objects.update(title="Changed")

    second = revise_instruction(technician, first)
    assert (second.revision, second.title, second.tables) == (2, "Top-pan balances", first.tables)
    assert (revise_instruction(technician, first), list(WorkInstruction.objects.in_force())) == (second, [first])
    second = approve_instruction(quality_manager, second)
    with pytest.raises(Forbidden):
        withdraw_instruction(technician, second, "Wrong loads")
    withdraw_instruction(quality_manager, second, "Wrong loads")
    assert [fresh(one).status for one in (first, second)] == ["superseded", "withdrawn"]
    assert not WorkInstruction.objects.in_force()
    assert list(verify()) == []


@pytest.mark.django_db(transaction=True)
def test_verify_finds_a_changed_instruction_and_a_deleted_withdrawal(quality_manager, measured):
    withdraw_instruction(quality_manager, instruction_from(quality_manager, measured()), "Wrong loads")
    with triggers_lifted():
        WorkInstruction.objects.update(standards=[])
        InstructionWithdrawal.objects.all().delete()
    changed, deleted = map(str, verify())
    assert ("standards is []" in changed, "(PT-01 rev. 1): has been deleted" in deleted) == (True, True)


@pytest.mark.parametrize("slug", all_procedures())
def test_neither_its_source_nor_a_calibration_opened_by_it_departs(slug, technician, quality_manager, measured):
    source = measured(slug)
    source.instruction = instruction_from(quality_manager, source)
    opened = open_by_instruction(technician, twin_of(technician, source), source.instruction)
    assert [*departures(source), *departures(opened)] == []


def test_the_review_lists_each_departure(technician, quality_manager, by_sample, equipment, client_of):
    first = by_sample()
    assert (check_of(first).outcome, check_of(first).note) == ("passed", "")
    instruction = instruction_from(quality_manager, first, "PT-07", remarks="Outside jaws only")
    points = [{"point": "20", "name": "l_x", "unit": "mm"}] * 4 + instruction.tables["points"][3:12]
    session = open_by_instruction(
        technician,
        twin_of(technician, first, resolution="0.02"),
        instruction,
        parameters={"coverage_probability": "0.99", "span": "150.0"},
        tables={"points": points},
        specification=TOLERANCE,
        standards=equipment("budget")[1],
        remarks="Scratched",
    )
    listed = list(departures(session))
    assert listed[:4] == [
        "Coverage probability: 99 %, where the instruction has 95.45 %.",
        "Resolution: 0.02 mm, where the instruction has 0.01 mm.",
        "Points, left out: 3 × Point 150, Name l_x, Unit mm.",
        "Points, not in the instruction: Point 20, Name l_x, Unit mm.",
    ]
    assert [one.split(":")[0] for one in listed[4:]] == ["Tolerance", "Standards", "Remarks"]

    edit_cells(technician, first, [CellEdit(table="inputs", row=3, column="half_width", value="0.002", based_on=1)], "")
    submitted = submit(technician, first)
    page = text(client_of(quality_manager).get(reverse("session-review", args=[first.pk])))
    assert "row 3, Half-width: 0.002, where the instruction has 0.01." in page
    assert "PT-07 rev. 1 has been superseded" in page
    with pytest.raises((Refused, InputError), match="needs a justification"):
        approve(quality_manager, submitted, PASSWORD)
    approve(quality_manager, submitted, PASSWORD, justifications={"instruction": "A stiffer calliper"})


def test_a_later_revision_is_a_note_and_a_withdrawal_changes_the_digest(
    technician, quality_manager, by_sample, laboratory
):
    session = submit(technician, by_sample(measured_on=laboratory.today() - timedelta(2)))
    digest = Dossier.of(session, draft_of(session)).digest
    approve_instruction(quality_manager, revise_instruction(technician, session.instruction))
    assert (check_of(session).outcome, "superseded" in check_of(session).note) == ("passed", True)
    withdraw_instruction(quality_manager, session.instruction, "The model was wrong")
    assert check_of(session).findings == ["PT-07 rev. 1 has been withdrawn."]
    with pytest.raises(Stale):
        approve(quality_manager, fresh(session), PASSWORD, digest=digest)


@pytest.mark.parametrize(("layout", "label"), [("sit", "Procedura impiegata: PT-07"), ("dkd", "Arbeitsanweisung")])
def test_the_certificate_names_the_instruction(layout, label, technician, quality_manager, by_sample, valid_dcc):
    session = submit(technician, by_sample(certificate_format=layout))
    assert session.submissions.get().content.instruction.name == "PT-07 rev. 1, Callipers, outside jaws"
    content = approve(quality_manager, session, PASSWORD).content
    printed = pdf_text(render_pdf(content))
    for expected in (label, "PT-07 rev. 1, Callipers, outside jaws", f"approved by {quality_manager}", "Mean reading"):
        assert expected in printed
    assert "any model" not in printed
    assert found(valid_dcc(content), "//dcc:usedMethod/dcc:reference") == ["PT-07 rev. 1"]


def test_a_multimeter_has_its_readings_errors_and_verdicts(by_sample):
    (table,) = draft_of(by_sample(MULTIMETER)).tables
    point = table.points[2]  # 10.003, 10.002 and 10.003 V against 10.00003 V
    # In mV: type A, the resolution, the certificate, the drift and the leads.
    u = math.hypot(1 / 3, 0.5 / math.sqrt(3), 0.055, 0.2 / math.sqrt(3), 0.005 / math.sqrt(3))
    assert [str(cell) for cell in (point.at, *point.extras, point.value)] == ["10.00003", "10.0027", "2.6"]
    assert point.computed.U / point.computed.k == pytest.approx(u)
    assert (float(point.decision.upper), point.decision.outcome) == (pytest.approx(8, abs=0.001), "pass")


def test_the_sheet_shows_each_reference_value_in_the_readers_digits(by_sample, technician, client_of):
    page = client_of(technician).get(by_sample().get_absolute_url(), headers={"Accept-Language": "de"})
    cells = html.fromstring(page.content).xpath("//*[@id='table-points']//tbody/tr/td[2]")
    assert [cell.text_content() for cell in cells[:4]] == ["20,0002"] * 3 + ["41,2999"]


def test_an_amendment_and_an_adjustment_keep_the_revision(technician, quality_manager, by_sample):
    as_found = by_sample()
    session = adjust_now(technician, as_found)
    take_readings(technician, session, CALLIPER)
    certificate = approve(quality_manager, submit(technician, session), PASSWORD)
    second = approve_instruction(quality_manager, revise_instruction(technician, as_found.instruction))
    quality_manager.full_name = "Renamed"
    quality_manager.save()
    draft = amend(quality_manager, certificate, "A slip")
    assert draft_of(fresh(draft)).instruction == certificate.content.instruction
    assert (certificate.content.instruction.revision, check_of(draft).outcome) == (1, "passed")
    draft = fresh(draft)
    draft.instruction = second
    assert "PT-07 rev. 2" in draft_of(change_details(technician, draft)).amendment.changes


def test_a_saved_template_is_the_draft_of_an_instruction(technician, quality_manager, equipment):
    document = DEMOS["budget"]
    first = save_template(technician, "Gauges", document)
    wider = document | {"parameters": document["parameters"] | {"coverage_probability": "0.99"}}
    second = save_template(technician, "Gauges", wider, based_on=first)
    draft = WorkInstruction.objects.get()
    assert (str(draft), draft.title, draft.template) == ("B-01 rev. 1", "Gauges", second)
    instruction = approve_instruction(quality_manager, draft)
    save_template(technician, "Gauges", document, based_on=second)
    assert [(one.revision, one.status) for one in instruction.revisions] == [(2, "draft"), (1, "in_force")]
    instrument, standards = equipment("budget")
    session = open_by_instruction(technician, instrument, instruction, standards=standards)
    assert current_parameters(session).items() >= {"coverage_probability": "0.99", "resolution": "0.001"}.items()
    assert list(departures(session)) == []


def test_over_the_api(technician, quality_manager, api_of, equipment):
    api, manager, (instrument, standards) = api_of(technician), api_of(quality_manager), equipment()
    body = {"code": "PT-01", "title": "Balances", "procedure": "balance-sit", "standards": [standards[0].pk]}
    for bad, column in (
        ({"parameters": {"degree": "x"}}, "degree"),
        ({"standards": [99]}, "standards"),
        ({"procedure": None}, "procedure"),
    ):
        assert first_error(api.post("instructions/", body | bad))[::3] == (400, column)
    path = f"instructions/{(pk := api.post('instructions/', body).json()['id'])}/"
    assert first_error(api.post("instructions/", body | {"code": "pt-01"}))[::3] == (400, "code")
    opening = {"instrument": instrument.pk, "instruction": pk}
    assert api.post("sessions/", opening).status_code == 409
    assert api.patch(path, {"specification": {"limits": "±50 mg"}}, If_Match='"1"').status_code == 200
    assert manager.post(f"{path}approve/", If_Match='"1"').status_code == 412
    assert manager.post(f"{path}approve/").json()["status"] == "in_force"
    assert api.patch(path, {"title": "Other"}, If_Match='"3"').status_code == 409
    session = api.post("sessions/", opening).json()
    assert (session["instruction"], session["procedure"], session["specification"]) == (pk, "balance-sit", TOLERANCE)
    assert api.get(f"sessions/{session['id']}/document/").json()["tables"]["linearity"]
    assert first_error(api.post("sessions/", opening | {"procedure": "budget"}))[::3] == (400, "instruction")
    assert first_error(api.post("sessions/", {"instrument": instrument.pk}))[::3] == (400, "procedure")
    second = api.post("instructions/", {"code": "PT-01", "title": "Scales", "session": session["id"]}).json()
    assert (second["revision"], bool(second["tables"]["linearity"])) == (2, True)
    assert api.patch(f"sessions/{session['id']}/", {"instruction": second["id"]}, If_Match='"1"').status_code == 409
    for status, expected in (("in_force", [pk]), ("draft", [second["id"]]), ("superseded", []), ("withdrawn", [])):
        assert [one["id"] for one in api.get(f"instructions/?status={status}").json()["results"]] == expected


@pytest.mark.parametrize("slug", all_procedures())
def test_saving_the_form_of_a_draft_untouched_changes_nothing(slug, technician, measured, client_of):
    draft = save_as_instruction(technician, measured(slug, specification=TOLERANCE), "PT-01", title="<b>Mine</b>")
    client, url = client_of(technician), reverse("instruction-edit", args=[draft.pk])
    page = client.post(url, form_values(client.get(url)) | {"usual": draft.standards}, follow=True)
    assert page.redirect_chain[-1][0] == draft.get_absolute_url()
    saved, fields = fresh(draft), [one for one in draft.method.parameters if one.name in draft.parameters]
    assert snapshot(saved) | {"parameters": {*saved.parameters}} == snapshot(draft) | {
        "parameters": {*draft.parameters}
    }
    for field in fields:  # 2e-6 is written out
        value = Decimal if field.numeric else str
        assert value(saved.parameters[field.name]) == value(draft.parameters[field.name])
    assert "<b>Mine</b>" in text(page)


def test_a_new_calibration_starts_from_the_last_one_or_from_the_instruction(
    technician, quality_manager, issued, client_of
):
    def opened(instrument, **typed):
        url = f"{reverse('session-new')}?instrument={instrument.pk}"
        assert client.post(url, form_values(client.get(url)) | typed).status_code == 302
        return CalibrationSession.objects.first()

    client, last = client_of(technician), issued(specification=TOLERANCE).session
    loads = [row["load"] for row in own_document(last)["tables"]["linearity"]]
    again = opened(last.instrument)
    instruction = instruction_from(quality_manager, last)
    twin = opened(twin_of(technician, last), **{"parameter-place_of_use": "Room 3"})
    for session in (again, twin):
        assert [row["load"] for row in own_document(session)["tables"]["linearity"]] == loads
        assert (session.specification, session.standards.get()) == (TOLERANCE, last.standards.get())
    assert (again.instruction, twin.instruction, current_parameters(twin)["place_of_use"]) == (
        None,
        instruction,
        "Room 3",
    )
    client.post(reverse("session-instruction", args=[again.pk]), {"based_on": 1, "instruction": instruction.pk})
    assert fresh(again).instruction == instruction
    other = open_session(technician, last.instrument, "budget")
    assert "PT-01" not in text(client.get(reverse("session-instruction", args=[other.pk])))
