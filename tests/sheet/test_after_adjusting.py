"""What follows "Adjust now": for rigs, for orders, and if it was a mistake."""

import pytest
from django.urls import reverse
from lxml import html

from calibration_lab.operations.verification import verify
from instruments.editing.services import CellEdit, edit_cells
from instruments.planning.services import adjust_now, open_as_found
from instruments.pushing.services import record_readings
from instruments.readings.rows import own_document
from instruments.sessions.services import discard, undo_adjustment
from laboratory.errors import WrongState
from orders.models import Order, OrderItem
from orders.receiving.services import add_instruments, save_order
from tests.sheet.test_adjusting import AS_FOUND, as_found, balance, readings  # noqa: F401
from tests.support.pages import text

# ruff: noqa: F811
ROW = {"table": "repeatability", "rows": readings("100.0001")}


def test_a_rig_is_told_the_new_number(as_found, technician, api_of):
    session, api = as_found(), api_of(technician)
    old = f"sessions/{session.pk}/readings/"
    assert api.post(old, ROW, Idempotency_Key="k").status_code == 201
    answer = api.post(f"sessions/{session.pk}/adjust/", {})
    new = answer.json()["id"]
    assert (answer.status_code, answer.json()["parameters"]["adjusted"]) == (201, "true")
    before, refused = own_document(session), api.post(old, ROW)
    (error,) = refused.json()["errors"]
    assert (refused.status_code, error["code"], own_document(session)) == (409, "adjusted", before)
    assert f"to session {new}." in error["message"]
    assert api.post(old, ROW, Idempotency_Key="k").status_code == 201
    assert api.post(f"sessions/{new}/undo-adjustment/", {}).json()["id"] == session.pk
    assert api.post(old, ROW).status_code == 201


def test_a_sheet_that_was_added_takes_pushes_and_has_nothing_to_undo(as_found, technician, api_of):
    added = open_as_found(technician, as_found())
    assert api_of(technician).post(f"sessions/{added.pk}/readings/", ROW).status_code == 201
    with pytest.raises(WrongState):
        undo_adjustment(technician, added)


def test_undoing_gives_back_the_whole_plan_until_something_is_read(as_found, technician, client_of):
    session = as_found(AS_FOUND[:3])
    edit_cells(technician, session, [CellEdit(table="parameters", row=1, column="adjusted", value="true", based_on=1)])
    before, client = own_document(session), client_of(technician)
    for _time in range(2):
        as_left = adjust_now(technician, session)
        assert "Undo “Adjust now”" in text(client.get(as_left.get_absolute_url()))
        assert client.post(reverse("session-undo-adjustment", args=[as_left.pk])).url == session.get_absolute_url()
        for sheet in (session, as_left):
            sheet.refresh_from_db()
        assert (own_document(session), session.as_found_for, as_left.status) == (before, None, "discarded")
    record_readings(technician, session, "indications", readings(AS_FOUND[3]))
    assert own_document(session)["tables"]["indications"][3]["reading"] == AS_FOUND[3]
    record_readings(technician, adjust_now(technician, session), "indications", readings("0.0000"))
    with pytest.raises(WrongState, match="has no reading"):
        undo_adjustment(technician, session)
    assert list(verify()) == []


def test_an_order_follows_undoing_and_discarding(as_found, technician, client_of):
    session = as_found()
    order = save_order(technician, Order(customer=session.instrument.customer))
    add_instruments(technician, order, [session.instrument])

    def item():
        found = OrderItem.objects.with_stage().get()
        return found.session, found.stage

    assert undo_adjustment(technician, adjust_now(technician, session)) == session
    assert item() == (session, "draft")
    as_left = adjust_now(technician, session)
    session.refresh_from_db()
    pages = [text(client_of(technician).get(reverse("session-discard", args=[one.pk]))) for one in (session, as_left)]
    assert f"#{as_left.pk}, stays open" in pages[0]
    assert f"#{session.pk}, is discarded with it" in pages[1]
    discard(technician, session, "Wrong weights")
    assert item() == (as_left, "draft")
    discard(technician, as_left, "Broken")
    assert item()[1] == OrderItem.Stage.WAITING


def test_errors_alone_are_judged_and_then_stand_beside_those_as_left(as_found, technician, client_of):
    session, client = as_found(), client_of(technician)
    found = client.get(reverse("session-findings", args=[session.pk])).json()
    # Against ±2 mg, with pieces of 50.0000, 99.9999, 149.9999 and 220.0001 g.
    assert found["texts"] == {f"figure-indications-{row}-verdict": ["✕ outside", "fail"] for row in (3, 4, 5)}
    assert "outside the tolerance" in found["html"]
    page = html.fromstring(client.get(adjust_now(technician, session).get_absolute_url()).content)
    assert page.xpath("//td[@class='figure found']/text()") == ["0.00", "+1.20", "+2.30", "+3.50", "+5.10"]
