import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from lxml import html

from calibration_lab.operations.verification import verify
from certificates.amendment.services import amend, withdraw
from certificates.issuing.services import approve
from certificates.models import Certificate
from instruments.models import Instrument
from instruments.sessions.services import submit
from laboratory.models import AuditEntry, Job
from laboratory.workers.services import run_due_jobs
from orders.delivery.services import hand_over, send_certificates
from orders.models import Order
from orders.receiving.services import add_instruments, save_order
from portal.access.services import resume_session
from tests.support.pages import text
from tests.support.people import PASSWORD
from tests.support.portal import address
from tests.support.review import edited, saved
from tests.support.routes import World, all_routes

ROUTES = {name: arguments for name, arguments, _view in all_routes()}
OF_A_CUSTOMER = {name.removeprefix("portal-") for name, arguments in ROUTES.items() if "customer" in arguments}
LISTS = ("instruments", "certificates", "orders", "recalibration")


@pytest.fixture
def delivered(issued, technician):
    def handed_over():
        hand_over(technician, certificate := issued(), "The porter")
        return certificate

    return handed_over


def about(certificate):
    """Each route of a single record, with its arguments."""
    files = [("certificate-file", certificate.pk, kind) for kind in ("pdf", "dcc")]
    return [("instrument", certificate.instrument_id), ("certificate", certificate.pk), *files]


def statuses(client, contact, certificate):
    return [client.get(address(name, contact, *rest)).status_code for name, *rest in about(certificate)]


def listed(client, contact, **query):
    return " ".join(text(client.get(address(name, contact), query)) for name in LISTS)


def test_every_route_as_its_customer_as_another_as_staff_and_as_a_stranger(
    contact, rival, visit, delivered, technician, administrator, client_of
):
    certificate = delivered()
    order = save_order(technician, Order(customer=contact.customer, reference="PO-77", notes="Pays late"))
    add_instruments(technician, order, [saved(certificate.instrument, notes="Pays late")])
    routes = [*about(certificate), *((name,) for name in LISTS)]
    assert {name for name, *_rest in routes} == OF_A_CUSTOMER
    own, other, outsiders = visit(contact), visit(rival), [Client(), client_of(administrator)]
    for name, *rest in routes:
        path = address(name, contact, *rest)
        page = own.get(path)
        assert (page.status_code, "no-store" in page["Cache-Control"], b"Pays late" in page.content) == (
            200,
            True,
            False,
        )
        assert {other.get(path).status_code, other.post(path).status_code} == {404}
        assert {client.get(path).url for client in outsiders} == {"/portal/sign-in/"}
    assert statuses(other, rival, certificate) == [404] * 4
    for secret in (certificate.number, certificate.serial_number, "PO-77", "Test Customer"):
        assert secret in listed(own, contact)
        assert secret not in listed(other, rival) + listed(other, rival, q=secret, instrument=certificate.instrument_id)
    files = [own.get(address("certificate-file", contact, certificate.pk, kind)) for kind in ("pdf", "dcc", "xlsx")]
    assert [file.content for file in files[:2]] == [bytes(certificate.files.pdf), bytes(certificate.files.dcc)]
    assert files[2].status_code == 404
    for query in ({"q": "\0"}, {"q": "%" * 200}, {"page": "-1"}, {"page": "999999999"}, {"instrument": "x"}):
        assert {own.get(address(name, contact), query).status_code for name in LISTS} == {200}
    assert own.get(address("certificate", contact, 10**30)).status_code == 404


def test_a_contact_is_a_stranger_to_every_staff_route_and_the_api(
    contact, visit, technician, quality_manager, measured, submitted
):
    client = visit(saved(contact, email="portal@example.org"))
    world, secret = World(technician, quality_manager, measured, submitted), client.cookies["portal"].value
    client.cookies["sessionid"], entries, opened = secret, AuditEntry.objects.count(), set()
    for name, arguments in ROUTES.items():
        path = world.address(name, arguments)
        for method in ("GET", "POST") if not path.startswith("/portal/") else ():
            answer = client.generic(method, path, headers={"Authorization": f"Token {secret}"})
            stranger = Client().generic(method, path, headers={"Authorization": "Token unknown"})
            assert (answer.status_code, answer.get("Location")) == (stranger.status_code, stranger.get("Location"))
            opened |= {name} if answer.status_code == 200 else set()
    public = "sign-in password-forgotten password-new verification health-live health-ready api-docs api-schema"
    assert {"sign-in"} <= opened <= {*public.split(), "service-worker"}
    assert (AuditEntry.objects.count(), resume_session(secret)) == (entries, [contact])


def test_a_certificate_appears_only_once_its_mail_has_gone(contact, visit, issued, technician, postbox):
    certificate, client = issued(), visit(contact)
    send_certificates(technician, certificate)
    assert statuses(client, contact, certificate) == [200, 404, 404, 404]
    assert certificate.number not in listed(client, contact)
    run_due_jobs()
    assert statuses(client, contact, certificate) == [200] * 4


def test_after_a_change_of_owner_each_has_its_own_certificates(
    contact, rival, visit, delivered, technician, quality_manager
):
    certificate, former, new = delivered(), visit(contact), visit(rival)
    order = save_order(technician, Order(customer=contact.customer, reference="PO-77"))
    add_instruments(technician, order, [certificate.instrument])
    instrument = edited(technician, certificate.instrument, customer=rival.customer, name="Renamed by its buyer")
    assert statuses(former, contact, certificate) == [404, 200, 200, 200]
    assert statuses(new, rival, certificate) == [200, 404, 404, 404]
    kept = listed(former, contact) + text(former.get(address("certificate", contact, certificate.pk)))
    assert (certificate.number in kept, "Renamed" in kept) == (True, False)
    got = listed(new, rival) + text(new.get(address("instrument", rival, instrument.pk)))
    assert "Renamed" in got
    assert not any(secret in got for secret in (certificate.number, "PO-77", order.number, "Test Customer"))
    refused = text(former.post(address("recalibration", contact), {"instruments": instrument.pk}))
    assert ("Choose again" in refused, Order.objects.count()) == (True, 1)
    new.post(address("recalibration", rival), {"instruments": instrument.pk})  # it has left the former's order
    assert (Order.objects.first().customer, order.items.with_stage().exists()) == (rival.customer, False)

    readdressed = amend(quality_manager, certificate, "Sold", from_register=["customer"])
    successor = approve(quality_manager, submit(technician, readdressed), PASSWORD)
    hand_over(technician, successor, "The buyer")
    run_due_jobs()
    assert statuses(former, contact, successor) == [404] * 4
    assert statuses(new, rival, successor) == [200] * 4
    assert statuses(new, rival, certificate) == [200, 404, 404, 404]
    page = text(former.get(address("certificate", contact, certificate.pk)))
    assert ("has been replaced" in page, successor.number in page) == (True, False)


def test_only_a_valid_certificate_has_the_calculator_and_the_others_say_what_they_are(
    contact, visit, delivered, technician, quality_manager, client_of
):
    def page(certificate):
        return client.get(address("certificate", contact, certificate.pk), query)

    def converted(response):
        return [one.text_content().split() for one in html.fromstring(response.content).find_class("conversion")]

    certificate, client = delivered(), visit(contact)
    query = {certificate.content.measurement.procedure.calculator.fields[0].name: "2000"}
    assert converted(page(certificate)) == converted(client_of(technician).get(certificate.get_absolute_url(), query))
    assert converted(page(certificate))
    draft = edited(technician, amend(quality_manager, certificate, "A remark"), remarks="Levelled")
    successor = approve(quality_manager, submit(technician, draft), PASSWORD)
    hand_over(technician, successor, "The porter")
    assert f"replaced by {successor.number}" in text(page(certificate))
    withdraw(quality_manager, successor, "A wrong <b>weight</b>")
    assert "withdrawn. Do not use it. A wrong <b>weight</b>" in text(page(successor))
    assert converted(page(certificate)) == converted(page(successor)) == []
    assert successor.number not in text(client.get(address("instruments", contact)))
    assert all(word in text(client.get(address("certificates", contact))) for word in ("replaced", "withdrawn"))


def test_a_request_arrives_once_as_a_draft_order(contact, rival, visit, equipment, technician, client_of):
    (instrument, _standards), client, path = equipment(), visit(contact), address("recalibration", contact)
    typed = {"instruments": instrument.pk, "reference": "<i>PO-9</i>", "notes": "Before May"}
    assert "Choose again" in text(visit(rival).post(address("recalibration", rival), typed))
    for bad in ({}, {"instruments": "x"}, {"instruments": 10**30}, typed | {"reference": "x" * 101}):
        assert (client.post(path, bad).status_code, Order.objects.count()) == (200, 0)
    shown = text(client.post(path, typed, follow=True))
    assert "Choose again" in text(client.post(path, typed))
    order = Order.objects.get()
    assert (order.status, order.requested_by, order.items.get().instrument) == ("draft", contact, instrument)
    assert all(one in shown for one in (f"as order {order.number}", "<i>PO-9</i>", instrument.serial_number))
    assert "Before May" in text(client_of(technician).get(order.get_absolute_url()))
    assert list(verify()) == []


def test_an_error_page_stays_in_the_portal_and_keeps_the_servers_faults_to_itself(contact, visit, delivered):
    certificate, client = delivered(), visit(contact)
    Job.objects.filter(pk=certificate.job.pk).update(status="failed", error="/srv/keys is missing")
    answers = [client.get(address("certificate-file", contact, certificate.pk, "pdf")), client.get("/portal/nothing/")]
    answers.append(Client(enforce_csrf_checks=True).post("/portal/sign-in/"))
    assert [answer.status_code for answer in answers] == [409, 404, 403]
    for answer in answers:
        assert "/srv" not in text(answer)
        assert all(link.startswith(("/portal/", "#")) for *_at, link, _pos in html.iterlinks(answer.content))


def test_the_lists_take_as_many_queries_for_three_as_for_one(contact, visit, delivered, technician):
    client, counts = visit(contact), []
    for more in (1, 2):
        for certificate in [delivered() for _count in range(more)]:
            add_instruments(
                technician, save_order(technician, Order(customer=contact.customer)), [certificate.instrument]
            )
        with CaptureQueriesContext(connection) as queries:
            shown = listed(client, contact)
        counts.append(len(queries))
    assert all(one.number in shown for one in Certificate.objects.all())
    assert (counts[0], Instrument.objects.filter(customer=contact.customer).count()) == (counts[1], 3)
