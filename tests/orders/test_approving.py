import io
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from certificates.models import Certificate
from instruments.editing.services import correct_reading
from instruments.readings.rows import current_rows
from instruments.register.services import register
from instruments.sessions.services import recall, submit
from laboratory.models import AuditEntry
from tests.support.orders import measure_like, order_like, sessions_of, submitted_order
from tests.support.people import PASSWORD


@pytest.fixture
def like(measured):
    return measured("balance-cg-18")


def boxes(response):
    return [f"{session.pk}:{overview.digest}" for session, overview, _cause in response.context["rows"]]


def test_one_password_signs_each_by_its_own_digest(technician, quality_manager, client_of, like):
    order, client = submitted_order(technician, like, "N-1", "N-2", "N-3"), client_of(quality_manager)
    url = reverse("order-review", args=[order.pk])
    ticked = boxes(client.get(url))
    assert client.post(url, {"sessions": ticked, "password": "wrong"}).status_code == 200
    assert not Certificate.objects.exists()
    changed = sessions_of(order)[1].instrument
    changed.serial_number = "N-22"
    register(technician, changed, "Misread")

    assert "N-22" in client.post(url, {"sessions": ticked, "password": PASSWORD}).text.partition("Not issued:")[2]
    signed = AuditEntry.objects.filter(action="issued", actor=quality_manager).order_by("id")
    assert [entry.after["#reviewed"] for entry in signed] == [box.partition(":")[2] for box in ticked[::2]]
    assert [one.serial_number for one in Certificate.objects.order_by("serial")] == ["N-1", "N-3"]


def test_submitting_and_approving_lead_to_the_next(technician, quality_manager, client_of, like):
    order = order_like(technician, like, "N-1", "N-2")
    first, second = (measure_like(technician, session, like) for session in sessions_of(order))
    client = client_of(technician)
    assert client.post(reverse("session-submit", args=[second.pk]))["Location"] == first.get_absolute_url()
    assert client.post(reverse("session-submit", args=[first.pk]))["Location"] == order.get_absolute_url()
    signed = {"password": PASSWORD, "based_on": sessions_of(order)[0].version}
    approved = client_of(quality_manager).post(reverse("session-approve", args=[first.pk]), signed)
    assert approved["Location"] == reverse("session-review", args=[second.pk])


QUIET = {"X-Background": "1"}  # or the sign-in would be renewed now and then


def test_the_pages_ask_no_more_of_the_database_for_a_longer_order(technician, quality_manager, client_of, like):
    def queries(order):
        pages = [reverse(name, args=[order.pk]) for name in ("order", "order-review", "order-edit")]
        pages += [reverse("order-new") + f"?customer={order.customer_id}", order.customer.get_absolute_url()]
        pages += [reverse("search") + "?q=PO"]
        with CaptureQueriesContext(connection) as asked:
            assert {client.get(page, headers=QUIET).status_code for page in (*pages, "/", reverse("orders"))} == {200}
        return len(asked)

    client = client_of(quality_manager)
    order_like(technician, like, "N-0", reference="PO 1")
    short = submitted_order(technician, like, "N-1", reference="PO 2")
    queries(short)
    assert queries(short) == queries(submitted_order(technician, like, "N-2", "N-3", "N-4", reference="PO 3"))


def test_an_order_over_the_api(technician, quality_manager, api_of, like, postbox):
    rig, manager, customer = api_of(technician), api_of(quality_manager), like.instrument.customer
    order = rig.post("orders/", {"customer": customer.pk, "reference": "PO 77"}).json()
    for _again in range(2):
        items = rig.post(f"orders/{order['id']}/items/", {"like": like.pk, "serial_numbers": ["N-1", "N-2"]}).json()[
            "items"
        ]
    assert [(item["serial_number"], item["status"], item["certificate"]) for item in items] == [
        ("N-1", "draft", None),
        ("N-2", "draft", None),
    ]
    path, sessions = f"orders/{order['id']}/", sessions_of(customer.orders.get())
    for session in sessions:
        submit(technician, measure_like(technician, session, like))
    hot = recall(technician, sessions[1])
    row = current_rows(hot, "ambient")[0]
    correct_reading(
        technician, hot, "ambient", row.row, based_on=row.revision, values={"temperature": "120"}, reason="!"
    )
    submit(technician, hot)
    assert manager.get(path + "certificates/").status_code == 409
    assert manager.post(path + "approve/", {"password": PASSWORD, "sessions": [like.pk]}).status_code == 400

    done = manager.post(path + "approve/", {"password": PASSWORD, "sessions": [one.pk for one in sessions]}).json()
    assert ([one["session"] for one in done["approved"]], [one["session"] for one in done["not_approved"]]) == (
        [sessions[0].pk],
        [hot.pk],
    )
    assert "justification" in done["not_approved"][0]["message"]
    number = done["approved"][0]["number"]
    assert zipfile.ZipFile(io.BytesIO(rig.get(path + "certificates/").content)).namelist() == [
        f"{number}.pdf",
        f"{number}.xml",
    ]
    assert rig.post(path + "deliver/").status_code == 409
    assert rig.post("contacts/", {"customer": customer.pk, "email": "buyer@example.org"}).status_code == 201
    (delivery,) = rig.post(path + "deliver/").json()["deliveries"]
    assert (delivery["email"], delivery["certificates"]) == ("buyer@example.org", [done["approved"][0]["certificate"]])
