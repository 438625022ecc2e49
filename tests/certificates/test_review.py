"""What is sealed is what was reviewed."""

from datetime import timedelta

import pytest
from django.urls import reverse

from calibration_lab.demo import entries
from calibration_lab.operations.verification import verify
from certificates.issuing.services import NotReleased, approve, reject
from certificates.models import Certificate, Counter, ScopeEntry, Submission
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import CalibrationSession, Customer, IntermediateCheck
from instruments.planning.services import open_as_found, plan_again
from instruments.pushing.services import record_readings
from instruments.register.services import register
from instruments.sessions.services import discard, recall, session_submitted, submit
from laboratory.changes.services import save_record
from laboratory.errors import Stale
from laboratory.models import Laboratory
from laboratory.triggers import triggers_lifted
from tests.support.contents import DEMOS
from tests.support.pages import form_values, text
from tests.support.people import PASSWORD, hire
from tests.support.review import approve_from, edited, review_page, saved
from uncertainty.errors import InputError
from uncertainty.evaluations.services import evaluate_now
from uncertainty.models import Evaluation


@pytest.fixture
def accredited(laboratory, quality_manager):
    saved(laboratory, is_accredited=True, accreditation_body="Body", accreditation_number="LAT 999")
    line = ScopeEntry(procedure="balance-sit", unit="g", lowest="0", highest="5000", absolute="0.001")
    return save_scope_record(quality_manager, line)


def _next_owner(session):
    saved(session.instrument, customer=save_record(None, Customer(name="Next Owner")))


CHANGES = {
    "Test Customer → Next Owner": _next_owner,
    "V41-20873 → X-2": lambda session: saved(session.instrument, serial_number="X-2"),
    "Sample Reference Laboratory RL 7": lambda session: saved(session.standards.get(), number="RL 7"),
    "CMC 0.001 g → 0 … 5000 g, CMC 0.002 g": lambda _session: saved(ScopeEntry.objects.get(), absolute="0.002"),
    "Body LAT 999 → –": lambda _session: saved(Laboratory.current(), is_accredited=False),
}


@pytest.mark.parametrize("shown", CHANGES)
def test_a_page_that_is_out_of_date_says_what_changed_and_asks_again(
    accredited, submitted, quality_manager, client_of, shown
):
    session, client = submitted(), client_of(quality_manager)
    page = review_page(client, session)
    assert "Changed since" not in text(page)
    CHANGES[shown](session)
    again = approve_from(page, client, session)
    assert not Counter.objects.exists()
    assert "nothing was issued" in text(again)
    assert shown in text(again).split("Changed since it was submitted")[1].split("Release checks")[0]
    assert approve_from(again, client, session).url == Certificate.objects.get().get_absolute_url()


def test_without_a_digest_only_what_was_submitted_is_approved(submitted, technician, quality_manager, api_of):
    session, api = submitted(), api_of(quality_manager)
    checks, approval = f"sessions/{session.pk}/checks/", f"sessions/{session.pk}/approve/"
    old = api.get(checks).json()
    edited(technician, session.instrument, serial_number="X-2", location="Not printed")
    for body in ({}, {"digest": old["digest"]}):
        refused = api.post(approval, {"password": PASSWORD} | body)
        assert (refused.status_code, refused.json()["errors"][0]["code"]) == (409, "stale")
        assert "V41-20873 → X-2" in refused.json()["errors"][0]["message"]
    new = api.get(checks).json()
    assert (old["changes"], new["changes"]) == ("", "Item (Serial number: V41-20873 → X-2)")
    assert api.post(approval, {"password": PASSWORD, "digest": new["digest"]}).json()["serial_number"] == "X-2"


def test_a_submission_of_release_0_1_0_is_compared_by_the_audit_trail(
    submitted, technician, quality_manager, client_of, monkeypatch
):
    """It froze no content. A laboratory's own method may have kept its version, and can then be approved."""
    with monkeypatch.context() as patch:
        patch.setattr(session_submitted, "send", lambda *_sender, **_named: None)
        untouched, renumbered, client = submitted(), submitted(), client_of(quality_manager)
    edited(technician, renumbered.instrument, serial_number="X-2")
    assert approve(quality_manager, untouched, PASSWORD).serial == 1
    with pytest.raises(Stale, match="since it was submitted"):
        approve(quality_manager, renumbered, PASSWORD)
    page = review_page(client, renumbered)
    assert "Check the particulars below" in text(page)
    assert approve_from(page, client, renumbered).status_code == 302


def test_what_is_not_printed_and_the_readers_language_change_no_digest(
    measured, technician, quality_manager, client_of
):
    session = measured()
    saved(session.standards.get().standard, range_max="3300")
    client_of(saved(technician, language="it")).post(reverse("session-submit", args=[session.pk]))
    client = client_of(saved(quality_manager, language="de"))
    digest = form_values(review_page(client, session), "//form[.//*[@name='digest']]")["digest"]
    edited(technician, session.instrument, location="Room 2")
    assert "since-submitted" not in review_page(client, session).content.decode()
    assert approve(quality_manager, session, PASSWORD, justifications={"range": "Agreed"}, digest=digest)


def test_a_justification_answers_no_later_finding(measured, technician, quality_manager, client_of):
    session, client = measured(), client_of(quality_manager)
    standard = saved(session.standards.get().standard, range_max="3300")
    page = review_page(client, submit(technician, session))
    failed = {"checked_on": session.measured_on, "checked_by": technician, "description": "1 kg", "passed": False}
    register(technician, IntermediateCheck(standard=standard, **failed))
    with pytest.raises(Stale, match="intermediate check"):
        approve(quality_manager, session, PASSWORD, justifications={"range": "The range is a slip"})
    again = approve_from(page, client, session, range="The range is a slip")
    assert not Counter.objects.exists()
    assert "intermediate check" in text(again).split("new finding")[1].split("Release checks")[0]
    assert "The range is a slip" not in text(again)


def test_a_justification_is_kept_while_its_findings_stand(submitted, quality_manager, client_of):
    session, client = submitted(), client_of(quality_manager)
    saved(session.standards.get().standard, range_max="3300")
    page = review_page(client, session)
    saved(session.instrument, serial_number="X-2")
    again = approve_from(page, client, session, range="The range is a slip")
    assert not Counter.objects.exists()
    approve_from(again, client, session)
    assert Certificate.objects.get().justifications["range"]["justification"] == "The range is a slip"


def _discard_as_found(actor, session):
    discard(actor, session.before_adjustment, "Not needed")


@pytest.mark.parametrize(
    "act",
    [
        lambda actor, session: edited(actor, session, specification={"limits": "±1 g"}),
        lambda actor, session: edited(actor, session, measured_on=session.measured_on - timedelta(1)),
        lambda actor, session: plan_again(actor, session, based_on=session.recorded, standards=[]),
        _discard_as_found,
    ],
    ids=["tolerance", "date", "standards", "as found"],
)
def test_whoever_changed_the_calibration_may_not_approve_it(measured, technician, act):
    session, both = measured(), hire("both", is_technician=True, is_quality_manager=True)
    if act is _discard_as_found:
        open_as_found(technician, session)
    act(both, CalibrationSession.objects.get(pk=session.pk))
    with pytest.raises(NotReleased, match="someone else must approve"):
        approve(both, submit(technician, session), PASSWORD, justifications={"range": "Agreed"})


def test_the_approvers_own_edit_of_the_register_needs_a_second_person(
    submitted, technician, quality_manager, client_of
):
    session = submitted()
    edited(quality_manager, session.instrument, serial_number="X-2")
    assert "changed its entries in the register" in text(review_page(client_of(quality_manager), session))
    recall(technician, session)
    submit(technician, session)
    assert approve(quality_manager, session, PASSWORD, justifications={"people": "A slip"}).serial_number == "X-2"


def test_a_measured_points_reference_value_is_corrected_like_a_reading(measured, laid_out, technician, client_of):
    edit = CellEdit(table="linearity", row=2, column="load", value="500", based_on=1)
    edit_cells(technician, laid_out(), [edit])
    session = measured()
    with pytest.raises(InputError, match="Say why"):
        edit_cells(technician, session, [edit])
    edit_cells(technician, session, [edit], "Another weight")
    shown = text(review_page(client_of(technician), session))
    assert "400 → 500" in shown.split("Corrected readings")[1].split("Another weight")[0]


def test_the_page_shows_all_that_is_printed_and_the_last_result(
    equipment, technician, quality_manager, laboratory, client_of
):
    example, (balance, weights) = entries.demo_example("balance-sit"), equipment()
    last = entries.measured_session(
        technician, example, balance, weights, measured_on=laboratory.today() - timedelta(90)
    )
    approve(quality_manager, submit(technician, last), PASSWORD)
    details = {"place": "Hall <3>", "order_number": "PO-77", "specification": {"limits": "±0.1 g"}}
    session = entries.measured_session(technician, example, balance, weights, **details)
    before, tables = open_as_found(technician, session), DEMOS["balance-sit"]["tables"]
    heavy = [row | {"reading": "4000.50"} if row["load"] == "4000" else row for row in tables["linearity"]]
    for table in ("ambient", "eccentricity", "repeatability", "linearity"):
        record_readings(technician, before, table, heavy if table == "linearity" else tables[table])
    shown = text(review_page(client_of(quality_manager), submit(technician, session)))
    for part in ("Hall <3>", "PO-77", "2 Works Road", "±0.1 g", "RL 20"):
        assert part in shown.split("Particulars on the certificate")[1].split("Readings")[0]
    assert "fail" in shown.split("Before and after adjustment")[1].split("Particulars")[0]
    # Drift is as found against the last as left: the readings were 0.49 g above their mean of 4000.01 g then.
    drift = shown.split("against the one before")[1]
    assert "4000 g −0.033 ± 0.014 −0.523 ± 0.014 ! −24.75 −0.490 −0.033" in drift


def test_after_sending_back_the_page_shows_the_reason_and_what_changed(
    submitted, technician, quality_manager, client_of
):
    session = submitted()
    reject(quality_manager, session, "The resolution looks wrong")
    edit_cells(technician, session, [CellEdit(table="parameters", row=1, column="resolution", value="0.1", based_on=1)])
    edited(technician, session, order_number="PO-2")
    shown = text(review_page(client_of(quality_manager), submit(technician, session)))
    since = shown.split("Changed since it was sent back")[1].split("Release checks")[0]
    for part in ("Quality Manager", "The resolution looks wrong", "0.01 → 0.1", "– → PO-2", "0.014 g →"):
        assert part in since


def _halve_uncertainties(evaluation):
    for point in evaluation.results["points"]:
        point["U"] /= 2
    with triggers_lifted():
        Evaluation.objects.filter(pk=evaluation.pk).update(results=evaluation.results)


@pytest.mark.django_db(transaction=True)
def test_results_that_were_altered_in_the_database_are_not_issued(submitted, technician, quality_manager):
    session = submitted()
    _halve_uncertainties(session.evaluation)
    with pytest.raises(NotReleased, match="not those that the readings give"):
        approve(quality_manager, session, PASSWORD)
    recall(technician, session)
    cached = evaluate_now(technician, session.evaluation.document)
    CalibrationSession.objects.update(evaluation=cached)
    _halve_uncertainties(cached)
    certificate = approve(quality_manager, submit(technician, session), PASSWORD)
    assert certificate.summary["points"][-1][1:] == ["-0.033", "0.014"]


@pytest.mark.django_db(transaction=True)
def test_verify_notices_a_changed_submission(submitted):
    session = submitted()
    assert list(verify()) == []
    with triggers_lifted():
        Submission.objects.update(findings={"range": ["Anything"]})
    assert list(map(str, verify())) == [f"session {session.pk}: what was submitted has been changed"]
