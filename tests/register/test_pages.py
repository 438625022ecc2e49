import io
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import html

from calibration_lab.demo import entries
from certificates.issuing.services import approve
from instruments.models import Customer, IntermediateCheck, Standard
from instruments.register.services import register
from instruments.sessions.services import submit
from tests.support.pages import form_values, text
from tests.support.people import PASSWORD


@pytest.fixture
def client(client_of, technician):
    return client_of(technician)


def test_a_form_with_an_error_keeps_all_that_was_typed(client, customer):
    sent = {
        "customer": str(customer.pk),
        "name": "<Balance>",
        "serial_number": "1",
        "capacity": "1,234",
        "resolution": "x",
    }
    page = client.post(reverse("instrument-new"), sent)
    assert sent.items() <= form_values(page).items()
    assert "is ambiguous" in text(page)
    assert "is not a number" in text(page)


def test_a_stale_edit_shows_the_other_value_and_is_not_applied(client, customer):
    url = reverse("customer-edit", args=[customer.pk])
    sent = form_values(client.get(url))
    client.post(url, sent | {"name": "First"})
    assert "Now stored: First" in text(client.post(url, sent | {"name": "Second"}))
    assert "Name: Test Customer → First" in text(client.get(customer.get_absolute_url()))


def test_a_weight_set_with_its_certificates_file_and_drift(client):
    client.post(reverse("standard-new"), {"name": "Set", "serial_number": "7", "unit": "g"})
    standard = Standard.objects.get()
    url = reverse("standard-certificate-new", args=[standard.pk])
    first = form_values(client.get(url)) | {"number": "A", "issuer": "Lab", "calibrated_on": "2020-01-01"}
    first |= {"valid_until": "2022-01-01", "value0-id": "100*", "value0-nominal": "100", "value0-value": "100,00010"}
    refused = client.post(url, first | {"value0-U": "-1", "upload": io.BytesIO(b"<script>")})
    assert ("at least 0" in text(refused), "Give a PDF" in text(refused)) == (True, True)
    longer = form_values(client.post(url, first | {"more": ""}))
    assert (longer["value0-value"], "value15-nominal" in longer) == ("100,00010", True)
    client.post(url, first | {"value0-U": "0.030 mg", "upload": io.BytesIO(b"%PDF-1.7")})
    certificate = standard.certificates.get()
    assert certificate.values == [{"id": "100*", "nominal": "100", "value": "100.00010", "U": "0.000030"}]
    download = client.get(reverse("standard-certificate-file", args=[standard.pk, certificate.pk]))
    assert (download.content, download["Content-Disposition"].split(";")[0]) == (b"%PDF-1.7", "attachment")

    second = form_values(client.get(url))
    assert (second["value0-id"], second["value0-value"]) == ("100*", "")
    second |= {"number": "B", "issuer": "Lab", "calibrated_on": "2022-01-01", "valid_until": "2024-01-01"}
    client.post(url, second | {"value0-value": "100.00020", "value0-U": "0.000040"})
    shown = text(client.get(standard.get_absolute_url()))
    assert ("! 2.00" in shown, "no valid certificate" in shown) == (True, True)  # 0.10 mg over √(0.03² + 0.04²) mg
    assert "Set" in text(client.get("/")).split("Standards falling due")[1]


def test_a_check_beyond_its_limit_has_not_passed(client, equipment):
    url = reverse("standard-check-new", args=[equipment()[1][0].pk])
    sent = form_values(client.get(url)) | {"description": "1 kg", "deviation": "-0.3", "limit": "0.2"}
    assert "larger than allowed" in text(client.post(url, sent))
    del sent["passed"]
    client.post(url, sent)
    assert not IntermediateCheck.objects.get().passed


def test_lists_filter_sort_and_page(client, technician):
    for number in range(60):
        register(technician, Customer(name=f"Firm {number:02}", code="odd" if number % 2 else ""))

    def names(**query):
        return html.fromstring(client.get(reverse("customers"), query).content).xpath("//tbody//a/text()")

    assert names() == [f"Firm {number:02}" for number in range(50)]
    assert names(order="-name", page=2) == [f"Firm {number:02}" for number in range(9, -1, -1)]
    assert len(names(q="ODD")) == 30
    assert names(q="%") == names(q="\0") == names(page=3) == []
    assert names(order="notes; --", page="-1") == names()


def test_one_box_finds_a_serial_number_certificate_or_customer(client, issued):
    certificate = issued()
    assert client.get(reverse("search"), {"q": certificate.number}).url == certificate.get_absolute_url()
    for query, other in (("v41-208", "Precision balance"), ("test cust", "2 Works Road")):
        shown = text(client.get(reverse("search"), {"q": query}))
        assert (certificate.number in shown, other in shown) == (True, True)
    assert "No entry matches" in text(client.get(reverse("search"), {"q": "nothing"}))


def test_the_home_page_suits_the_role_and_leads_a_new_laboratory(
    client, client_of, quality_manager, measured, technician
):
    assert "First steps" in text(client.get("/"))
    session = measured()
    assert "V41-20873" in text(client.get("/")).split("Waiting for review")[0]
    submit(technician, session)
    shown = text(client_of(quality_manager).get("/"))
    assert ("My drafts" in shown, "V41-20873" in shown.split("Waiting for review")[1]) == (False, True)
    approve(quality_manager, session, PASSWORD)
    assert "First steps" not in text(client.get("/"))


def test_no_page_asks_more_of_the_database_as_it_fills(client_of, technician, quality_manager, equipment, laboratory):
    quality_manager.is_technician = quality_manager.is_administrator = True
    quality_manager.save()
    client, example = client_of(quality_manager), entries.demo_example("balance-sit")
    balance, weights = equipment()

    def grow():
        customer = register(technician, Customer(name="Test Firm"))
        for owner in (customer, balance.customer):
            other = entries.register_instrument(technician, example, owner, due_on=laboratory.today())
        entries.register_standards(technician, example, laboratory.today() - timedelta(720))
        entries.add_certificate(technician, weights[0], weights[0].certificates.first().values, laboratory.today())
        waiting, done = (
            submit(technician, entries.measured_session(technician, example, one, weights)) for one in (other, balance)
        )
        draft = entries.measured_session(quality_manager, example, other, weights)
        return draft, waiting, approve(quality_manager, done, PASSWORD)

    draft, waiting, certificate = grow()
    grow()
    pages = [reverse(name) for name in ("home", "sessions", "certificates", "instruments", "customers", "standards")]
    pages += [reverse(name) for name in ("audit", "status", "session-new", "instrument-new", "scope", "staff")]
    pages += [one.get_absolute_url() for one in (balance, balance.customer, weights[0], draft, certificate)]
    pages += ["/search/?q=test", "/search/?q=V41", reverse("session-review", args=[waiting.pk])]

    def counts():
        found = {}
        for page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(page, headers={"X-Background": "1"}).status_code == 200
            found[page] = len(queries)
        return found

    few = counts()
    grow(), grow()
    assert counts() == few
