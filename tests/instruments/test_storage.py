"""An edit stores little, and only what is no record is ever deleted."""

from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from benchmarks.ramps import document as recorded_ramps
from calibration_lab.operations.verification import verify
from instruments.editing.services import CellEdit, edit_cells
from instruments.planning.services import open_session
from instruments.sessions.services import evaluate_session, recall, submit
from laboratory.models import Job
from laboratory.workers.services import run_due_jobs
from tests.support.contents import DEMOS
from uncertainty.evaluations.services import request_evaluation
from uncertainty.models import Evaluation

EDITS = 5


def stored_characters():
    """Of every cell of every table."""
    with connection.cursor() as cursor:
        total = 0
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT * FROM "{table}"')
            total += sum(len(str(cell)) for row in cursor.fetchall() for cell in row)
    return total


@pytest.fixture
def edit(technician):
    """Changes the air pressure, and has the sheet evaluated."""

    def edited(session):
        revision = session.readings.filter(table="ambient", row=1).count()
        cell = CellEdit(table="ambient", row=1, column="pressure", value=str(900 + revision), based_on=revision)
        edit_cells(technician, session, [cell], "Read again")
        evaluation = evaluate_session(technician, session)
        run_due_jobs()
        evaluation.refresh_from_db()
        assert evaluation.status == "done"
        return evaluation

    return edited


@pytest.fixture
def two_days_later(monkeypatch):
    now = timezone.now
    return lambda: monkeypatch.setattr(timezone, "now", lambda: now() + timedelta(2))


@pytest.mark.parametrize("sheet", ["balance", "4800 ramp rows"])
def test_an_edit_stores_under_8_kb_whatever_the_size_of_the_sheet(measured, equipment, technician, edit, sheet):
    if sheet == "balance":
        session = measured("balance-cg-18")
    else:
        ramps = recorded_ramps(800)
        tables = ramps["tables"] | {"ambient": [{"temperature": "20"}]}
        given = {"parameters": ramps["parameters"], "tables": tables, "lay_out": False}
        session = open_session(technician, equipment(ramps["procedure"])[0], ramps["procedure"], **given)
    first, before = edit(session), stored_characters()
    assert len(str(first.document)) + len(str(first.results)) > 8000
    for _edit in range(EDITS):
        edit(session)
    assert 0 < (stored_characters() - before) / EDITS < 8000


def test_a_program_that_waits_for_an_outdated_evaluation_is_told(measured, technician, edit, api_of):
    session = measured()
    waiting = evaluate_session(technician, session)
    edit(session)
    answer = api_of(technician).client.get(f"/api/v1/evaluations/{waiting.pk}/").json()
    assert (answer["status"], answer["results"]) == ("failed", None)
    assert "The sheet has changed" in str(answer["errors"])
    assert Job.objects.count() == 1


def test_pruning_keeps_the_record_and_what_a_sheet_shows(measured, technician, edit, two_days_later):
    session, idle = measured(), edit(measured())
    alone = request_evaluation(technician, DEMOS["budget"])
    edit(session)
    edit(session)
    frozen = submit(technician, session).evaluation
    recall(technician, session)
    two_days_later()
    latest = edit(session)
    assert set(Evaluation.objects.all()) == {idle, alone, frozen, latest}
    assert all(evaluation.results for evaluation in Evaluation.objects.all())
    assert set(Job.objects.values_list("subject_id", flat=True)) == {idle.pk, alone.pk, latest.pk}
    assert list(verify()) == []
    for record in (alone, frozen):
        with pytest.raises(IntegrityError, match="permanent"), transaction.atomic():
            Evaluation.objects.filter(pk=record.pk).update(cached_for=session.pk)


def test_a_key_adds_no_rows_twice_after_pruning(measured, technician, edit, api_of, two_days_later):
    session, client = measured(), api_of(technician).client

    def push():
        body = {"table": "ambient", "rows": [{"moment": "during", "temperature": "20.1"}]}
        address = f"/api/v1/sessions/{session.pk}/readings/"
        return client.post(address, body, "application/json", headers={"Idempotency-Key": "first"}).json()

    first = push()
    edit(session)
    edit(session)
    two_days_later()
    edit(session)
    rows = session.readings.count()
    assert (first["rows"], push(), session.readings.count()) == (1, first, rows)


def test_expired_sign_ins_are_deleted(technician, client_of, two_days_later):
    client_of(technician)
    two_days_later()
    client = client_of(technician)
    assert list(Session.objects.values_list("pk", flat=True)) == [client.session.session_key]
