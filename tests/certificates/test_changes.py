"""What counts as a change, and how the review and an amendment name it."""

from dataclasses import replace

import pytest
from django.urls import reverse
from lxml import html

from certificates.amendment.services import amend
from certificates.documents.content import Content
from certificates.documents.pdf import html_parts
from certificates.files.services import wait_for_files
from certificates.issuing.differences import differences, summary_of
from certificates.issuing.services import NotReleased, approve, reject
from certificates.models import Certificate, CoverWording, ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.models import IntermediateCheck
from instruments.planning.services import open_as_found
from instruments.pushing.services import record_readings
from instruments.sessions.services import discard, recall, submit
from laboratory.changes.services import save_record
from laboratory.models import AuditEntry, Laboratory
from tests.support import contents
from tests.support.contents import DEMOS
from tests.support.pages import form_values, pdf_text, text
from tests.support.people import PASSWORD, hire
from tests.support.review import approve_from, digest_of, edited, review_page, saved
from uncertainty.procedures.base.statement import Quantity
from uncertainty.procedures.base.supporting import Column


def section(page, name):
    return " ".join(html.fromstring(page.content.decode()).get_element_by_id(name).text_content().split())


@pytest.mark.parametrize("stored", ["one\ntwo", "one\r\ntwo"])
def test_a_form_changes_no_line_endings(measured, technician, quality_manager, client_of, stored):
    session = measured()
    customer, client = saved(session.instrument.customer, address=stored), client_of(quality_manager)
    session, url = submit(technician, session), reverse("customer-edit", args=[customer.pk])
    client.post(url, form_values(client.get(url)) | {"address": "one\r\ntwo", "notes": "a\r\nb"})
    customer.refresh_from_db()
    assert (customer.address, AuditEntry.about(customer).first().after) == (stored, {"notes": "a\nb"})
    assert approve(quality_manager, session, PASSWORD).content.customer.address == stored


def test_line_endings_that_are_stored_already_are_no_change(measured, technician, quality_manager):
    session = measured(remarks="one\r\ntwo")
    customer = saved(session.instrument.customer, address="a\r\nb")
    session = submit(technician, session)
    saved(saved(customer, address="c"), address="a\nb")
    original = approve(quality_manager, session, PASSWORD).content
    assert differences(original, replace(original, remarks="one\ntwo")) == []


@pytest.fixture
def failed_before_adjustment(measured, technician):
    session, tables = measured(specification={"limits": "±0.1 g"}), DEMOS["balance-sit"]["tables"]
    before = open_as_found(technician, session)
    heavy = [row | {"reading": "4000.50"} if row["load"] == "4000" else row for row in tables["linearity"]]
    for table in ("ambient", "eccentricity", "repeatability", "linearity"):
        record_readings(technician, before, table, heavy if table == "linearity" else tables[table])
    return submit(technician, session)


def test_a_failure_before_adjustment_stands_out(failed_before_adjustment, quality_manager, client_of):
    page = html.fromstring(review_page(client_of(quality_manager), failed_before_adjustment).content.decode())
    assert page.xpath("//*[@id='adjustment']//td[@class='failed']/text()") == ["fail"]


def test_a_discarded_sheet_is_named_in_one_line(failed_before_adjustment, technician, quality_manager, client_of):
    session = reject(quality_manager, failed_before_adjustment, "Look again")
    discard(technician, session.before_adjustment, "The pan <was> dirty")
    page = review_page(client_of(quality_manager), submit(technician, session))
    notice = text(page).split(f"A sheet before adjustment was discarded by {technician}, ")[1].split("Changed since")[0]
    assert notice.endswith(": The pan <was> dirty ")
    assert section(page, "earlier-round").endswith("Changes Before adjustmentleft out")


def _failed_check(standard, session):
    failed = {"checked_on": session.measured_on, "checked_by": session.opened_by, "description": "1 kg"}
    check = save_record(None, IntermediateCheck(standard=standard, passed=False, **failed))
    return lambda: saved(check, passed=True)


def _short_range(standard, _session):
    saved(standard, range_max="3300")
    return lambda: saved(standard, range_max="9000")


def _expired(_standard, session):
    certificate = session.standards.get()
    until = certificate.valid_until
    saved(certificate, valid_until=certificate.calibrated_on)
    return lambda: saved(certificate, valid_until=until)


@pytest.mark.parametrize(
    ("fault", "finding"),
    [(_failed_check, "intermediate check"), (_short_range, "Outside the range"), (_expired, "not in date")],
)
def test_a_finding_that_has_gone_needs_a_justification(
    measured, technician, quality_manager, client_of, fault, finding
):
    session, client = measured(), client_of(quality_manager)
    put_right = fault(session.standards.get().standard, session)
    session = submit(technician, session)
    assert "gone since" not in text(review_page(client, session))
    put_right()
    with pytest.raises(NotReleased, match=f"gone since: .*{finding}.* needs a justification"):
        approve(quality_manager, session, PASSWORD, digest=digest_of(session))
    approve_from(review_page(client, session), client, session, cleared="A typing slip")
    assert finding in Certificate.objects.get().justifications["cleared"]["findings"][0]


def _changed_by(actor, record, **fields):
    record.refresh_from_db()
    for name, value in fields.items():
        setattr(record, name, value)
    save_record(actor, record)


@pytest.fixture
def scope_line(laboratory, quality_manager):
    saved(laboratory, is_accredited=True, accreditation_body="Body", accreditation_number="LAT 999")
    save_scope_record(quality_manager, CoverWording.current())
    line = ScopeEntry(procedure="balance-sit", unit="g", lowest="0", highest="5000", absolute="0.001")
    save_scope_record(quality_manager, line)
    return line


EDITS = {
    "CMC, constant part": lambda _session: (ScopeEntry.objects.get(), {"absolute": "0.002"}),
    "further statement, Italian": lambda _session: (CoverWording.current(), {"further_it": "Altro"}),
    "head of the laboratory": lambda _session: (Laboratory.current(), {"head": "A. Nother"}),
    "valid until": lambda session: (session.standards.get(), {"valid_until": "2099-01-01"}),
}


@pytest.mark.parametrize("field", EDITS)
def test_the_approvers_own_edit_of_what_is_printed_needs_a_justification(
    scope_line, measured, technician, quality_manager, client_of, field
):
    session, client = measured(), client_of(quality_manager)
    record, fields = EDITS[field](session)
    _changed_by(quality_manager, record, **fields)
    session = submit(technician, session)
    with pytest.raises(NotReleased, match=f"draws on: .*, {field}. This needs a justification"):
        approve(quality_manager, session, PASSWORD)
    page, other = review_page(client, session), review_page(client_of(hire("other", is_quality_manager=True)), session)
    assert "draws on" not in text(other)
    assert all(digest_of(session) in one.content.decode() for one in (page, other))
    approve_from(page, client, session, people="Nobody else is here")
    assert Certificate.objects.get().justifications["people"]["justification"] == "Nobody else is here"


def test_an_edit_that_is_not_printed_or_is_older_needs_nothing(scope_line, measured, technician, quality_manager):
    _changed_by(quality_manager, scope_line, absolute="0.002")
    session = measured()
    save_scope_record(
        quality_manager, ScopeEntry(procedure="balance-sit", unit="g", lowest="6000", highest="7000", absolute="1")
    )
    _changed_by(quality_manager, CoverWording.current(), further_de="Not on an Italian certificate")
    edited(quality_manager, session.instrument, location="Room 2")
    assert approve(quality_manager, submit(technician, session), PASSWORD).justifications == {}


def test_an_amendment_asks_about_the_approvers_edits_that_it_takes(issued, technician, quality_manager):
    original = issued()
    edited(quality_manager, original.instrument, serial_number="X-2")
    kept = approve(quality_manager, submit(technician, amend(quality_manager, original, "A slip")), PASSWORD)
    taken = submit(technician, amend(quality_manager, kept, "Wrong serial number", ["item"]))
    with pytest.raises(NotReleased, match=r"serial number\. This needs a justification"):
        approve(quality_manager, taken, PASSWORD)


@pytest.mark.parametrize(("last", "shown"), [("New", "Remarks – → New"), ("", "changed and put back")])
def test_a_refused_page_is_compared_with_the_submission_that_it_showed(
    submitted, technician, quality_manager, client_of, last, shown
):
    session, client = submitted(), client_of(quality_manager)
    page = review_page(client, session)
    for remarks in ("New", last):
        submit(technician, edited(technician, recall(technician, session), remarks=remarks))
    again = approve_from(page, client, session)
    assert not Certificate.objects.exists()
    assert shown in section(again, "since-seen")
    assert "No value has changed" not in text(again)
    assert approve_from(again, client, session).status_code == 302


def test_an_amendment_prints_a_bilingual_table_with_the_decisions_first(issued, technician, quality_manager, client_of):
    original = issued(specification={"limits": "±0.1 g"})
    details = {"specification": {"limits": "±0.03 g"}, "order_number": "<b>"}
    waiting = submit(technician, edited(technician, amend(quality_manager, original, "Wrong tolerance"), **details))
    assert "Changes Results, Decision, " in section(review_page(client_of(quality_manager), waiting), "amendment")
    amended = approve(quality_manager, waiting, PASSWORD)
    table = html.fromstring(html_parts(amended.content)[0]).find_class("changed-values")[0]
    rows = [[cell.text_content() for cell in row] for row in table.xpath("tbody/tr")]
    assert ("Decision" in rows[0][0], rows[0][1:]) == (True, ["conforme pass", "non conforme fail"])
    assert ["Richiesta Order", "–", "<b>"] in rows
    assert ["Tolleranza Tolerance", "±0,1\u00a0g", "±0,03\u00a0g"] in rows
    assert "Valore precedente" in pdf_text(wait_for_files(amended).pdf)


def test_an_amendment_that_was_stored_without_a_table_prints_its_text():
    stored = contents.issued(DEMOS["balance-sit"]).to_json()
    stored["amendment"] = {"replaces": "2026-0001", "changes": "The order", "reason": "A slip"}
    del stored["version"]
    assert "<td>The order</td>" in html_parts(Content.from_json(stored))[0]


def _with_doubled_uncertainties(measurement):
    points = [one | {"U": 2 * one["U"]} for one in measurement.results["points"]]
    return replace(measurement, results=measurement.results | {"points": points}, figures=None)


def test_the_unit_one_is_not_printed(issued, monkeypatch):
    old = issued().content
    monkeypatch.setattr(
        "certificates.issuing.differences.result_columns",
        lambda table: [Column(Quantity("Slope", "a", "1"), [point.U for point in table.points])],
    )
    new = replace(old, measurement=_with_doubled_uncertainties(old.measurement))
    assert "Slope, 4000 g: 0.014 → 0.028" in summary_of(differences(old, new))


def test_a_revised_method_is_named_as_the_cause(issued):
    new = issued().content
    document = new.measurement.document
    new = replace(new, measurement=replace(new.measurement, document=document | {"procedure_version": 8}))
    earlier = replace(new.measurement, document=document | {"procedure_version": 7})
    assert differences(replace(new, measurement=earlier), new) == []
    earlier = _with_doubled_uncertainties(earlier)
    cause = "come from a revision of the method, from version 7 to 8"
    assert cause in summary_of(differences(replace(new, measurement=earlier), new))
    corrected = replace(
        earlier, document=earlier.document | {"parameters": document["parameters"] | {"resolution": "0.1"}}
    )
    assert "This too can change figures" in summary_of(differences(replace(new, measurement=corrected), new))


def test_a_program_without_a_digest_may_mend_the_register_and_approve(measured, technician, quality_manager):
    session = measured()
    put_right = _failed_check(session.standards.get().standard, session)
    session = submit(technician, session)
    put_right()
    justified = approve(quality_manager, session, PASSWORD).justifications["cleared"]
    assert "intermediate check" in justified["findings"][0]
