from datetime import timedelta

import pytest

from instruments.editing.services import CellEdit, edit_cells
from instruments.planning.services import calibrate_again, copy_session, open_as_found, open_session, plan_again
from instruments.pushing.services import record_readings
from instruments.readings.rows import current_document
from instruments.sessions import services as workflow
from instruments.sessions.services import contributor_ids, discard, evaluate_session, recall, submit
from laboratory.errors import Stale, WrongState
from laboratory.workers.services import run_due_jobs
from tests.support.people import hire
from uncertainty.errors import InputError
from uncertainty.models import Evaluation
from uncertainty.procedures import all_procedures


@pytest.mark.parametrize("procedure", all_procedures())
def test_every_method_lays_out_a_sheet_and_submits_its_example(technician, laid_out, measured, procedure):
    assert len(current_document(laid_out(procedure))["tables"]["ambient"]) == 2
    session = submit(technician, measured(procedure))
    assert (session.status, session.evaluation.status) == ("in_review", "done")


def test_a_worker_evaluates_a_sheet_once_until_it_changes(technician, measured):
    session = measured()
    first = evaluate_session(technician, session)
    assert first.status == "pending"
    run_due_jobs()
    again = evaluate_session(technician, session)
    assert (again.pk, again.status) == (first.pk, "done")
    record_readings(technician, session, "ambient", [{"temperature": "20.0"}])
    assert evaluate_session(technician, session).pk != first.pk


def test_an_unfinished_sheet_is_not_submitted(technician, laid_out):
    session = laid_out()
    with pytest.raises(InputError, match="table eccentricity, row 1, column reading: A value is missing"):
        submit(technician, session)
    session.refresh_from_db()
    assert session.is_draft
    assert not Evaluation.objects.exists()


def test_a_reading_that_arrives_during_submission_is_not_frozen_unevaluated(technician, measured, monkeypatch):
    session, evaluate_now = measured(), workflow.evaluate_now

    def evaluate_while_a_rig_pushes(actor, document):
        record_readings(technician, session, "ambient", [{"temperature": "20.0"}])
        return evaluate_now(actor, document)

    monkeypatch.setattr(workflow, "evaluate_now", evaluate_while_a_rig_pushes)
    with pytest.raises(Stale):
        submit(technician, session)


def test_calibrating_again_takes_the_plan_without_the_readings(technician, measured):
    last = measured()
    old, new = (current_document(session)["tables"] for session in (last, calibrate_again(technician, last)))
    assert [row["load"] for row in new["linearity"]] == [row["load"] for row in old["linearity"]]
    assert not any("reading" in row for rows in new.values() for row in rows)
    assert all(set(row) <= {"moment"} for row in new["ambient"])


def test_planning_again_leaves_tables_with_readings_alone(technician, laid_out):
    session = laid_out()
    standards = [certificate.standard for certificate in session.standards.all()]
    edits = [
        CellEdit(table="parameters", row=1, column="capacity", value="2000", based_on=1),
        CellEdit(table="repeatability", row=1, column="reading", value="0.00", based_on=1),
    ]
    edit_cells(technician, session, edits)
    before = current_document(session)["tables"]
    with pytest.raises(Stale):
        plan_again(technician, session, based_on=1, standards=standards, plan_options={})
    plan_again(technician, session, based_on=2, standards=standards, plan_options={})
    after = current_document(session)["tables"]
    assert after["repeatability"] == before["repeatability"]
    assert max(float(row["load"]) for row in after["linearity"]) <= 2000


def test_a_standard_needs_a_certificate_from_before_the_measurement(laboratory, technician, equipment):
    instrument, standards = equipment()
    long_ago = laboratory.today() - timedelta(101)
    with pytest.raises(InputError, match="has no certificate"):
        open_session(technician, instrument, "balance-sit", standards=standards, measured_on=long_ago)


def test_the_sheet_before_adjustment_goes_with_its_calibration(technician, measured):
    session = measured()
    as_found = open_as_found(technician, session)
    with pytest.raises(InputError, match="before adjustment is not ready"):
        submit(technician, session)
    with pytest.raises(WrongState):
        submit(technician, as_found)
    discard(technician, as_found, "no adjustment was made")
    assert submit(technician, session).status == "in_review"


def test_all_who_recorded_or_ever_submitted_are_known_also_through_an_amendment(technician, quality_manager, measured):
    session, colleague = measured(), hire("colleague", is_technician=True)
    submit(colleague, session)
    recall(technician, session)
    submit(technician, session)
    amendment = copy_session(quality_manager, session, amends=session)
    assert contributor_ids(amendment) == {technician.pk, colleague.pk}
    assert current_document(amendment) == current_document(session)


def test_a_sheet_before_adjustment_takes_no_credit_for_the_adjustment(technician, equipment):
    instrument, standards = equipment("balance-cg-18")
    session = open_session(technician, instrument, "balance-cg-18", standards=standards, parameters={"adjusted": True})
    routine = calibrate_again(technician, session)
    before = open_as_found(technician, session)
    session.refresh_from_db()
    sheets = (session, before, routine, calibrate_again(technician, session))
    assert [current_document(one)["parameters"].get("adjusted") for one in sheets] == ["true", None, "true", None]
