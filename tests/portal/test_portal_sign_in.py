from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from calibration_lab.operations.verification import verify
from laboratory.errors import WrongState
from laboratory.models import AuditEntry, Job, User
from portal.access import services
from portal.administration.services import switch_portal
from portal.models import SignIn
from tests.support.pages import form_values, text
from tests.support.portal import address, ask, link_for, path_in, send_links
from tests.support.review import saved
from tests.support.smtp import text_of


@pytest.fixture
def wait(monkeypatch):
    def later(**span):
        moment = timezone.now() + timedelta(**span)
        monkeypatch.setattr(timezone, "now", lambda: moment)

    return later


def is_in(client, contact):
    return client.get(address("instruments", contact)).status_code == 200


def test_it_is_off_until_an_administrator_with_a_mail_server_turns_it_on(administrator, client_of, settings):
    assert {Client().get("/portal/sign-in/").status_code, ask("buyer@example.org").status_code} == {404}
    with pytest.raises(WrongState, match="EMAIL_URL"):
        switch_portal(administrator, on=True)
    settings.MAIL_CONFIGURED = True
    page = client_of(administrator).post("/laboratory/portal/", {"on": ""}, follow=True)
    assert "https://lab.example.org/portal/" in text(page)
    assert Client().get("/portal/sign-in/").status_code == 200


def test_a_link_comes_by_mail_survives_a_scanner_and_works_once(contact, postbox):
    saved(contact, language="it")
    staff = User.objects.count()
    ask(" buyer@EXAMPLE.org ", host="localhost:666")
    assert postbox == []  # not within the request
    send_links()
    (mail,) = postbox.to("Buyer@example.org")
    path, client = path_in(mail), Client(enforce_csrf_checks=True)
    assert f"https://lab.example.org{path}" in text_of(mail).split()
    assert "15 minuti" in text_of(mail)
    assert path.split("/")[-2] not in str(list(SignIn.objects.values()))
    assert [client.head(path).status_code, client.get(path).status_code, client.post(path).status_code] == [
        200,
        200,
        403,
    ]
    assert not is_in(client, contact)
    cookie = client.post(path, form_values(client.get(path))).cookies["portal"]
    assert (cookie["path"], cookie["httponly"], cookie["secure"], cookie["samesite"]) == ("/portal/", True, True, "Lax")
    assert "Strumenti" in text(client.get("/portal/", follow=True))
    assert [Client().get(path).status_code, Client().post(path).status_code] == [410, 410]
    assert AuditEntry.about(contact).first().action == "portal-signed-in"
    assert (User.objects.count(), list(verify())) == (staff, [])


def test_a_known_and_an_unknown_address_get_the_same_answers_by_the_same_queries(
    contact, add_contact, customer, postbox
):
    add_contact(customer, "left@example.org", is_active=False)
    add_contact(customer, "mail-only@example.org", uses_portal=False)
    seen = []
    for email in (contact.email, "nobody@example.org", "left@example.org", "mail-only@example.org"):
        with CaptureQueriesContext(connection) as queries:
            answers = [ask(email) for _count in range(4)]
        assert not any("orders_contact" in query["sql"] for query in queries)
        seen.append(([(one.status_code, one.get("Location")) for one in answers], text(answers[-1]), len(queries)))
    assert seen == [seen[0]] * 4
    assert [status for status, _location in seen[0][0]] == [302, 302, 302, 429]
    send_links()
    assert [mail.recipients for mail in postbox] == [[contact.email]] * 3


def test_the_limits_over_all_addresses_and_their_end(contact, rival, postbox, monkeypatch, wait):
    monkeypatch.setattr(services, "MAILS_PER_HOUR", 1)
    monkeypatch.setattr(services, "REQUESTS_PER_HOUR", 3)
    emails = ["nobody@example.org", contact.email, rival.email, "other@example.org"]
    assert [ask(email).status_code for email in emails] == [302, 302, 302, 429]
    send_links()
    assert len(postbox) == 1
    wait(hours=25)
    link_for(rival.email, postbox)
    assert (SignIn.objects.count(), Job.objects.count()) == (1, 1)


@pytest.mark.parametrize("email", ["", "no address", "a@example.org\nBcc: b@example.org", "a\0@example.org", "a" * 300])
def test_what_is_no_address_is_refused(email, portal):
    assert (ask(email).status_code, SignIn.objects.count()) == (200, 0)


def test_a_busy_mail_server_is_tried_again_but_not_after_the_link_would_have_lapsed(contact, postbox, wait):
    for pause, mails in (({"seconds": 5}, 1), ({"minutes": 16}, 1)):
        postbox.is_busy = True
        ask(contact.email)
        wait(seconds=1)
        send_links()
        postbox.is_busy = False
        wait(**pause)
        send_links()
        assert len(postbox) == mails
        assert not Job.objects.exclude(status="done").exists()


def test_links_and_sessions_lapse(contact, postbox, visit, wait):
    path, idle, busy = link_for(contact.email, postbox), visit(contact), visit(contact)
    wait(minutes=14)
    assert Client().get(path).status_code == 200
    wait(minutes=2)
    assert Client().post(path).status_code == 410
    for _count in range(17):
        wait(minutes=40)
        assert is_in(busy, contact)
    assert not is_in(idle, contact)
    wait(minutes=40)  # 12 h 16 min
    assert not is_in(busy, contact)


@pytest.mark.parametrize("change", [{"is_active": False}, {"uses_portal": False}, {"email": "new@example.org"}, None])
def test_access_ends_for_good_with_a_change_to_the_contact_or_the_portal(
    change, contact, visit, postbox, administrator
):
    client, path = visit(contact), link_for(contact.email, postbox)
    before = {name: getattr(contact, name) for name in change or ()}
    for fields, on in ((change, False), (before, True)):
        if change:
            saved(contact, **fields)
        else:
            switch_portal(administrator, on=on)
        assert not is_in(client, contact)
        assert "portal" not in Client().post(path).cookies
    assert is_in(visit(contact), contact)


def test_signing_out_ends_the_session_on_the_server_and_leaves_the_staffs(contact, postbox, technician, client_of):
    client = client_of(technician)
    assert not is_in(client, contact)
    secret = client.post(link_for(contact.email, postbox)).cookies["portal"].value
    assert is_in(client, contact)
    client.post("/portal/sign-out/")
    for client.cookies["portal"] in (secret, ""):
        assert not is_in(client, contact)
    assert client.get("/").status_code == 200


def test_one_address_at_two_customers_has_one_link_and_loses_only_the_one_that_ends(contact, rival, visit):
    saved(rival, email="buyer@example.org")
    client = visit(contact)
    assert (is_in(client, contact), is_in(client, rival)) == (True, True)
    assert address("instruments", rival) in client.get(address("orders", contact)).content.decode()
    saved(rival, is_active=False)
    assert (is_in(client, contact), is_in(client, rival)) == (True, False)


def test_only_a_demo_without_mail_leads_straight_to_the_link(contact, laboratory, settings):
    for is_demo, has_mail in ((False, False), (True, True)):
        settings.MAIL_CONFIGURED = has_mail
        saved(laboratory, is_demo=is_demo)
        assert ask(contact.email).url == "/portal/sign-in/?asked=1"
    settings.MAIL_CONFIGURED, client = False, Client()
    client.post(ask(contact.email).url)
    assert is_in(client, contact)


def test_the_portals_own_host_name_is_in_the_link_and_serves_nothing_else(contact, postbox, settings):
    settings.PORTAL_URL, settings.ALLOWED_HOSTS = (
        "https://customers.example.org",
        ["customers.example.org", "testserver"],
    )
    assert f"https://customers.example.org{link_for(contact.email, postbox)}" in text_of(postbox[0])
    client = Client(headers={"host": "Customers.example.org:443"})
    assert client.get("/", follow=True).redirect_chain[-1] == ("/portal/sign-in/", 302)
    hidden = ["/sign-in/", "/api/v1/schema/", "/health/live/", "/static/js/app.js", "/portal/../sign-in/"]
    hidden += ["/portal/static/js/app.js", "/portal/static/css/../js/app.js", "/laboratory/portal/"]
    assert {client.get(path).status_code for path in hidden} == {404}
    assert Client().get("/sign-in/").status_code == 200
