"""Stored figures, amendments, and what follows from the valid certificates."""

import json
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.urls import reverse

from calibration_lab.demo import entries
from calibration_lab.operations.verification import verify
from certificates.amendment.services import amend, withdraw
from certificates.documents.content import Content
from certificates.documents.dcc import render_dcc
from certificates.documents.pdf import html_parts
from certificates.files.services import wait_for_files
from certificates.issuing.services import NotReleased, approve
from certificates.models import ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.models import Customer, Standard
from instruments.register.dates import as_long_after, months_later
from instruments.register.lists import instruments_due, standards_due
from instruments.register.services import register
from instruments.sessions.services import submit
from tests.support import contents
from tests.support.pages import form_values, pdf_text, text
from tests.support.people import PASSWORD
from tests.support.review import approve_from, edited, review_page, saved
from uncertainty.procedures.examples import all_examples
from uncertainty.reporting import figures
from uncertainty.reporting.terms import ScopeLine, Specification, Terms

SCOPE = tuple(
    ScopeLine(lowest=Decimal(0), highest=Decimal(3000), unit=unit, relative=Decimal("0.01")) for unit in ("g", "kN")
)


@pytest.mark.parametrize("name", all_examples())
def test_stored_figures_print_as_the_computed_ones(name):
    computed = contents.issued(all_examples()[name].document)
    tested = next((one for one in computed.tables if one.statement.tested), None)
    limits = tested and Specification(upper=Decimal(1), rule="four_outcomes", statement=computed.tables.index(tested))
    computed = replace(computed, terms=Terms(scope=SCOPE, specification=limits))
    stored = Content.from_json(json.loads(json.dumps(computed.with_figures().to_json())))
    assert stored.measurement.figures
    assert html_parts(stored) == html_parts(computed)
    assert stored.is_test_report or render_dcc(stored) == render_dcc(computed)


def test_a_later_rule_changes_no_issued_figure_and_verify_says_so(issued, technician, client_of, monkeypatch):
    certificate, client = issued(specification={"limits": "±0.04 g"}), client_of(technician)
    urls = [
        certificate.get_absolute_url(),
        reverse("certificate-file", args=[certificate.pk, "csv"]),
        reverse("session-results", args=[certificate.session_id]),
    ]
    before, dcc = [text(client.get(url)) for url in urls], render_dcc(certificate.content)
    assert all("pass" in page and "0.033" in page for page in before)
    decide = figures.decide
    monkeypatch.setattr(figures, "decide", lambda *given: replace(decide(*given), outcome="fail"))
    monkeypatch.setattr(figures, "round_not_below_cmc", lambda *_given: Decimal("0.1"))
    assert ([text(client.get(url)) for url in urls], render_dcc(certificate.content)) == (before, dcc)
    (finding,) = verify()
    assert (finding.corrected_formula, "was pass and is now fail" in finding.difference) == (True, True)


@pytest.fixture
def moved_on(laboratory, technician, quality_manager, issued):
    """A certificate, after whose issue the owner, the standard's name, the laboratory's name and the CMC changed."""
    saved(laboratory, is_accredited=True, accreditation_body="Body", accreditation_number="LAT 999")
    line = ScopeEntry(procedure="balance-sit", unit="g", lowest="0", highest="5000", absolute="0.001")
    save_scope_record(quality_manager, line)
    original = issued(order_number="PO-1")
    edited(technician, original.instrument, customer=register(technician, Customer(name="Next Owner")), model="M2")
    saved(original.session.standards.get().standard, name="Renamed weights")
    saved(laboratory, name="Renamed laboratory")
    saved(line, absolute="0.1")
    return original


def test_an_amendment_changes_only_what_someone_changes(moved_on, technician, quality_manager):
    draft = edited(technician, amend(quality_manager, moved_on, "Wrong order"), order_number="PO-2")
    amended, original = approve(quality_manager, submit(technician, draft), PASSWORD), moved_on.content
    own = ("number", "record", "approval", "amendment", "verification_url")
    assert replace(amended.content, **{name: getattr(original, name) for name in own}) == replace(
        original, order="PO-2"
    )
    assert amended.content.amendment.changes == "Richiesta (PO-1 → PO-2)\nOrder"


def test_an_amendment_takes_the_parts_that_are_ticked(moved_on, technician, quality_manager, api_of, client_of):
    body, client = {"reason": "Wrong model", "from_register": ["item"]}, client_of(technician)
    draft = moved_on.session.amendments.get(
        pk=api_of(quality_manager).post(f"certificates/{moved_on.pk}/amend/", body).json()["id"]
    )
    page, url = review_page(client, draft), reverse("session-from-register", args=[draft.pk])
    taken, kept = (
        text(page).split("Changed against")[1].split("Release checks")[0].split("keeps what the original printed")
    )
    assert ("→ M2" in taken, "Next Owner" in taken, "Test Customer → Next Owner" in kept) == (True, False, True)
    client.post(url, form_values(page, f"//form[@action='{url}']") | {"from_register": ["item", "scope"]})
    amended = approve(quality_manager, submit(technician, draft), PASSWORD, justifications={"scope": "The new CMC"})
    printed = pdf_text(wait_for_files(amended).pdf)
    for part in ("M2", "CMC 0,001 g", "0,014 g 0,10 g†", "Test Customer", "Test Laboratory"):
        assert part in printed


def test_an_amendment_does_not_claim_a_lost_accreditation_unasked(moved_on, technician, quality_manager, laboratory):
    saved(laboratory, is_accredited=False)
    with pytest.raises(NotReleased, match="claims accreditation LAT 999"):
        approve(quality_manager, submit(technician, amend(quality_manager, moved_on, "A slip")), PASSWORD)


def test_the_review_of_an_amendment_says_that_the_original_was_withdrawn(
    issued, technician, quality_manager, client_of
):
    original, client = issued(), client_of(quality_manager)
    waiting = submit(technician, amend(quality_manager, original, "A slip"))
    page = review_page(client, waiting)
    withdraw(quality_manager, original, "The weights were dirty")
    with pytest.raises(NotReleased, match="has been withdrawn"):
        approve(quality_manager, waiting, PASSWORD)
    again = approve_from(page, client, waiting)
    assert "has been withdrawn: The weights were dirty" in text(again)
    assert approve_from(again, client, waiting, amendment="Measured again").status_code == 302


def test_a_withdrawn_certificate_can_be_amended_knowingly(issued, technician, quality_manager, client_of):
    original = issued()
    withdraw(quality_manager, original, "A slip")
    waiting = submit(technician, amend(quality_manager, original, "Put right"))
    assert "has been withdrawn: A slip" in text(review_page(client_of(quality_manager), waiting))
    assert approve(quality_manager, waiting, PASSWORD).status == "valid"


@pytest.fixture
def machine(equipment, technician, quality_manager, laboratory):
    """One of our own standards, and a function that calibrates it."""
    instrument, transfer = equipment("force-machine-sit")
    edited(technician, instrument, interval_months=12)
    own = register(technician, Standard(name="Our machine", serial_number="M-1", unit="N", instrument=instrument))

    def calibrate(days_ago):
        example, day = entries.demo_example("force-machine-sit"), laboratory.today() - timedelta(days_ago)
        session = entries.measured_session(technician, example, instrument, transfer, measured_on=day)
        return approve(quality_manager, submit(technician, session), PASSWORD)

    return own, calibrate


def due_and_current(standard):
    standard.instrument.refresh_from_db()
    current = standard.certificate_on(date.max)
    return standard.instrument.due_on, current and current.number


def test_amending_to_an_earlier_date_moves_the_due_date_and_the_standard(machine, technician, quality_manager):
    standard, calibrate = machine
    original = calibrate(10)
    day = original.measured_on - timedelta(30)
    draft = edited(technician, amend(quality_manager, original, "Wrong date"), measured_on=day)
    amended = approve(quality_manager, submit(technician, draft), PASSWORD)
    assert due_and_current(standard) == (months_later(day, 12), amended.number)


def test_a_withdrawal_falls_back_on_the_valid_certificates(machine, technician, quality_manager, client_of, laboratory):
    (standard, calibrate), client = machine, client_of(technician)
    first, second = calibrate(50), calibrate(10)
    withdraw(quality_manager, second, "A fault")
    assert due_and_current(standard) == (months_later(first.measured_on, 12), first.number)
    labels = [client.get(reverse("certificate-file", args=[one.pk, "label"])) for one in (first, second)]
    assert [label.status_code for label in labels] == [200, 409]
    assert text(client.get(standard.get_absolute_url())).count("withdrawn or replaced") == 1
    assert standard not in standards_due(laboratory.today())
    withdraw(quality_manager, first, "The same fault")
    assert due_and_current(standard) == (first.measured_on, None)
    assert standard.instrument in instruments_due(laboratory.today())
    assert standard in standards_due(laboratory.today())
    assert standard.name in text(client.get("/"))


def test_an_agreed_date_goes_with_its_certificate(issued, technician, quality_manager, laboratory):
    original = issued(agreed_due_on=laboratory.today() + timedelta(300))
    draft = edited(technician, amend(quality_manager, original, "Never agreed"), agreed_due_on=None)
    instrument = approve(quality_manager, submit(technician, draft), PASSWORD).instrument
    instrument.refresh_from_db()
    assert instrument.due_on is None


def test_an_amendment_keeps_the_standards_length_of_validity(machine, technician, quality_manager):
    standard, calibrate = machine
    edited(technician, standard.instrument, interval_months=3)
    original = calibrate(10)
    edited(technician, standard.instrument, interval_months=60)
    for changes in ({"order_number": "PO-2"}, {"measured_on": original.measured_on - timedelta(30)}):
        draft = edited(technician, amend(quality_manager, original, "A slip"), **changes)
        original = approve(quality_manager, submit(technician, draft), PASSWORD)
        assert standard.certificate_on(date.max).valid_until == months_later(original.measured_on, 3)


@pytest.mark.parametrize(
    ("end", "moved"), [(date(2026, 4, 30), date(2026, 5, 10)), (date(2026, 2, 5), date(2026, 2, 15))]
)
def test_a_length_of_validity_is_in_months_or_else_in_days(end, moved):
    assert as_long_after(date(2026, 2, 10), date(2026, 1, 31), end) == moved


def test_lists_say_which_certificates_are_void(issued, technician, quality_manager, client_of):
    original, client = issued(), client_of(technician)

    def badges():
        pages = [client.get(url).text for url in (original.instrument.get_absolute_url(), reverse("sessions"))]
        return {(page.count(">replaced</span>"), page.count(">withdrawn</span>")) for page in pages}

    assert badges() == {(0, 0)}
    amended = approve(quality_manager, submit(technician, amend(quality_manager, original, "A slip")), PASSWORD)
    assert badges() == {(1, 0)}
    withdraw(quality_manager, amended, "A fault")
    assert badges() == {(1, 1)}


def test_the_due_date_follows_the_interval(issued, technician, quality_manager):
    certificate = issued()
    instrument, day = certificate.instrument, certificate.measured_on
    for months in (12, 6):
        assert edited(technician, instrument, interval_months=months).due_on == months_later(day, months)
    assert edited(technician, instrument, interval_months=None).due_on is None
    typed = day + timedelta(5)
    assert edited(technician, instrument, interval_months=3, due_on=typed).due_on == typed
    assert edited(technician, instrument, location="Room 2").due_on == typed
    withdraw(quality_manager, certificate, "A fault")
    assert edited(technician, instrument, interval_months=24).due_on == day


def test_an_agreed_date_outlasts_the_interval_and_another_is_pointed_out(issued, technician, client_of, laboratory):
    agreed, client = laboratory.today() + timedelta(300), client_of(technician)
    instrument = edited(technician, issued(agreed_due_on=agreed).instrument, interval_months=6)
    assert (instrument.due_on, "its label say" in text(client.get(instrument.get_absolute_url()))) == (agreed, False)
    edited(technician, instrument, due_on=agreed + timedelta(1))
    assert "its label say" in text(client.get(instrument.get_absolute_url()))
