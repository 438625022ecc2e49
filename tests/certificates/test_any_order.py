"""Several people edit, submit, send back, approve, amend and withdraw in a seeded random order."""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pytest
from django.urls import reverse
from lxml import html

from calibration_lab.demo import entries
from calibration_lab.operations.verification import verify
from certificates.amendment.parts import PARTS
from certificates.amendment.services import amend, withdraw
from certificates.documents.pdf import html_parts
from certificates.documents.seal import check_seal
from certificates.files.services import wait_for_files
from certificates.issuing.content import draft_of
from certificates.issuing.services import approve, reject
from certificates.models import Certificate, ScopeEntry
from certificates.scope.services import save_scope_record
from instruments.editing.services import CellEdit, edit_cells
from instruments.models import CalibrationSession, Customer, Instrument, IntermediateCheck, Standard
from instruments.readings.rows import current_rows
from instruments.register.dates import months_later
from instruments.register.services import register
from instruments.sessions.services import recall, submit
from laboratory.errors import Refused
from laboratory.models import Laboratory
from tests.support.pages import pdf_text, text
from tests.support.people import PASSWORD, hire
from tests.support.review import approve_from, edited, review_page, saved

STEPS = 170
REASONS = dict.fromkeys(["range", "ambient", "scope", "amendment", "cleared"], "Agreed")


def as_draft(content):
    """The pages, without what the approval adds."""
    return html_parts(replace(content, number="", issued_on=None, approval=None, verification_url="", draft=True))


@dataclass
class Seen:
    session: CalibrationSession
    pages: list[str]
    reviewer: object = None
    page: object = None


class WorkingDay:
    """Each act may be refused. What is remembered here is kept apart from the records, to judge them by."""

    def __init__(self, seed, technician, quality_manager, equipment, client_of):
        self.random, self.technician, self.quality_manager = random.Random(seed), technician, quality_manager
        both = hire("both", is_technician=True, is_quality_manager=True)
        self.technicians, self.reviewers = [technician] * 3 + [both], [quality_manager, both]
        self.clients = {one: client_of(one) for one in self.reviewers}
        self.equipment = {slug: equipment(slug) for slug in ("balance-sit", "force-machine-sit")}
        for instrument, _standards in self.equipment.values():
            edited(technician, instrument, interval_months=12)
        machine = self.equipment["force-machine-sit"][0]
        self.standard = register(technician, Standard(name="Ours", serial_number="M", unit="N", instrument=machine))
        saved(Laboratory.current(), is_accredited=True, accreditation_body="Body", accreditation_number="LAT 1")
        line = ScopeEntry(procedure="balance-sit", unit="g", lowest="0", highest="5000", absolute="0.001")
        save_scope_record(quality_manager, line)
        self.open_pages, self.submitted, self.contributors, self.void = [], {}, {}, set()
        self.happened = Counter()

    def pick(self, choices):
        choices = list(choices)
        if not choices:
            raise Refused
        return self.random.choice(choices)

    def session(self, status):
        return self.pick(CalibrationSession.objects.filter(status=status).order_by("pk"))

    def day(self):
        return Laboratory.current().today() - timedelta(self.random.randrange(60))

    def word(self):
        return f"W{self.random.randrange(3)}"  # so few, that a change is often undone

    def seen(self, session, **more):
        return Seen(session, as_draft(draft_of(CalibrationSession.objects.get(pk=session.pk))), **more)

    def open(self):
        slug, person = self.pick(self.equipment), self.pick(self.technicians)
        instrument, standards = self.equipment[slug]
        session = entries.measured_session(
            person, entries.demo_example(slug), instrument, standards, measured_on=self.day()
        )
        self.contributors[session.pk] = {person}

    def edit_draft(self):
        session, person = self.session("draft"), self.pick(self.technicians)
        details = [
            {"measured_on": self.day()},
            {"order_number": self.word()},
            {"agreed_due_on": Laboratory.current().today() + timedelta(self.random.randrange(100, 900))},
        ]
        if session.procedure == "balance-sit":
            details.append({"specification": {"limits": f"±0.0{self.random.randrange(1, 9)} g"}})
        if edited(person, session, **self.pick(details)).version != session.version:
            self.contributors[session.pk].add(person)

    def correct_reading(self):
        session, person = self.session("draft"), self.pick(self.technicians)
        row = self.pick(current_rows(session, "linearity"))
        value = f"{row.values['load']}.0{self.random.randrange(9)}"
        edit = CellEdit(table="linearity", row=row.row, column="reading", value=value, based_on=row.revision)
        if edit_cells(person, session, [edit], "Read again").recording:
            self.contributors[session.pk].add(person)

    def edit_register(self):
        person, (instrument, standards) = self.technician, self.pick(self.equipment.values())
        check = {"checked_on": self.day(), "checked_by": person, "description": "Check", "passed": False}
        self.pick(
            [
                lambda: edited(person, instrument, serial_number=self.word()),
                lambda: edited(person, instrument, customer=register(person, Customer(name=self.word()))),
                lambda: edited(person, standards[0], name=self.word()),
                lambda: register(person, IntermediateCheck(standard=standards[0], **check)),
                lambda: saved(ScopeEntry.objects.get(), absolute=self.pick(["0.001", "0.05"])),
                lambda: saved(Laboratory.current(), is_accredited=self.pick([True, False])),
            ]
        )()

    def submit(self):
        person = self.pick(self.technicians)
        session = submit(person, self.session("draft"))
        self.contributors[session.pk].add(person)
        self.submitted[session.pk] = self.seen(session)

    def send_back(self):
        if self.pick([True, False]):
            reject(self.pick(self.reviewers), self.session("in_review"), "Look again")
        else:
            recall(self.technician, self.session("in_review"))

    def look(self):
        session, reviewer = self.session("in_review"), self.pick(self.reviewers)
        page = review_page(self.clients[reviewer], session)
        if reverse("session-approve", args=[session.pk]) in page.content.decode():
            self.open_pages.append(self.seen(session, reviewer=reviewer, page=page))

    def approve_page(self):
        self.open_pages.remove(seen := self.pick(self.open_pages))
        if Certificate.objects.filter(session=seen.session).exists():
            return
        answer = approve_from(seen.page, self.clients[seen.reviewer], seen.session, **REASONS)
        if certificate := Certificate.objects.filter(session=seen.session).first():
            self.judge(certificate, seen)
            shown, content = text(seen.page), certificate.content
            findings = [finding for one in certificate.justifications.values() for finding in one["findings"]]
            assert [finding for finding in findings if finding not in shown] == []
            particulars = html.fromstring(seen.page.content.decode()).get_element_by_id("particulars").text_content()
            for part in (content.customer.name, content.item.serial_number, content.order, content.standards[0].name):
                assert part in particulars
        self.happened["asked again"] += "nothing was issued" in answer.content.decode()

    def approve_unseen(self):
        session = self.session("in_review")
        certificate = approve(self.pick(self.reviewers), session, PASSWORD, justifications=REASONS)
        self.judge(certificate, self.submitted[session.pk])

    def judge(self, certificate, seen):
        assert as_draft(certificate.content) == seen.pages
        assert certificate.approved_by not in self.contributors[certificate.session_id]
        self.void.add(certificate.replaces_id)
        self.happened["replaced" if certificate.replaces_id else "issued"] += 1

    def amend(self):
        original = self.pick(Certificate.objects.order_by("pk"))
        parts = self.random.sample(list(PARTS), self.random.randrange(3))
        draft = amend(self.pick(self.reviewers), original, "A slip", parts)
        self.contributors[draft.pk] = set(self.contributors[original.session_id])

    def withdraw(self):
        certificate = self.pick(Certificate.objects.order_by("pk"))
        withdraw(self.pick(self.reviewers), certificate, "A fault")
        self.void.add(certificate.pk)
        self.happened["withdrawn"] += 1

    def step(self):
        weights = {"open": 2, "edit_draft": 3, "correct_reading": 1, "edit_register": 4, "submit": 5, "send_back": 1}
        weights |= {"look": 6, "approve_page": 5, "approve_unseen": 2, "amend": 2, "withdraw": 1}
        (act,) = self.random.choices(list(weights), list(weights.values()))
        with suppress(Refused):
            getattr(self, act)()

    def assert_the_register_follows_the_valid_certificates(self):
        for instrument in Instrument.objects.all():
            issued = list(instrument.certificates.listed().order_by("measured_on", "pk"))
            latest = next((one for one in reversed(issued) if one.pk not in self.void), None)
            if latest:
                assert instrument.due_on == (latest.session.agreed_due_on or months_later(latest.measured_on, 12))
            else:
                assert instrument.due_on <= Laboratory.current().today() if issued else instrument.due_on is None
            if instrument == self.standard.instrument:
                current = self.standard.certificate_on(date.max)
                assert (current and current.number) == (latest and latest.number)


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.once)])
def test_the_rules_of_the_record_hold_in_any_order(seed, technician, quality_manager, equipment, client_of):
    day = WorkingDay(seed, technician, quality_manager, equipment, client_of)
    for _step in range(STEPS):
        day.step()
        day.assert_the_register_follows_the_valid_certificates()
    assert set(+day.happened) == {"issued", "replaced", "withdrawn", "asked again"}
    for serial, certificate in enumerate(Certificate.objects.order_by("pk"), 1):
        pdf = wait_for_files(certificate).pdf
        assert (certificate.serial, check_seal(pdf).intact, certificate.number in pdf_text(pdf)) == (serial, True, True)
    assert list(verify()) == []
