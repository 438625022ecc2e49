"""Approving a submitted session, which issues its certificate, or sending it back."""

import secrets
from collections.abc import Mapping
from dataclasses import replace

from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from certificates.documents.content import APPROVED as MEANING
from certificates.documents.content import Approval, Content
from certificates.issuing.checks import Check, release_checks
from certificates.issuing.content import draft_of
from certificates.issuing.summary import certified_values, summary
from certificates.models import Certificate, Counter
from certificates.models.issued import RENDER_TASK
from instruments.models import CalibrationSession, Instrument, Standard, StandardCertificate
from instruments.register.dates import months_later
from instruments.sessions.services import locked_sheets, set_status
from laboratory.accounts.services import confirm_password
from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.changes.services import save_record
from laboratory.errors import Refused, Stale
from laboratory.jobs.services import enqueue
from laboratory.locking import locked
from laboratory.models import Job, Laboratory, User
from laboratory.rights import Right, require
from uncertainty.reasons import clean_reason
from uncertainty.text import _

Status = CalibrationSession.Status
APPROVED = declare_action("approved", gettext_lazy("approved"))
REJECTED = declare_action("rejected", gettext_lazy("sent back"))
ISSUED = declare_action("issued", gettext_lazy("certificate issued"))
# For a standard that is calibrated here and has no interval of its own.
DEFAULT_INTERVAL_MONTHS = 12


class NotReleased(Refused):
    status = 409
    code = "release_check"

    def __init__(self, checks: list[Check]) -> None:
        self.checks = checks
        super().__init__(" ".join(map(self.explanation, checks)))

    @staticmethod
    def explanation(check: Check) -> str:
        return " ".join([*check.findings, *([] if check.blocks else [gettext("This needs a justification.")])])


def _collect_justifications(checks: list[Check], written: Mapping[str, object]) -> dict[str, dict[str, object]]:
    found = [check for check in checks if check.findings]
    reasons = {check.name: clean_reason(written.get(check.name)) for check in found if not check.blocks}
    if open_checks := [check for check in found if not reasons.get(check.name)]:
        raise NotReleased(open_checks)
    return {check.name: {"findings": check.findings, "justification": reasons[check.name]} for check in found}


def _next_serial(year: int) -> int:
    counter, _created = Counter.objects.select_for_update().get_or_create(year=year)
    counter.last += 1
    counter.save()
    return counter.last


def _create_certificate(
    actor: User, session: CalibrationSession, draft: Content, justified: Mapping[str, object]
) -> Certificate:
    laboratory = Laboratory.current()
    now = timezone.now().astimezone(laboratory.zone)
    serial, key = _next_serial(now.year), secrets.token_urlsafe(18)
    content = replace(
        draft,
        number=f"{laboratory.number_prefix}{now.year}-{serial:04}",
        issued_on=now.date(),
        approval=Approval(name=actor.full_name, at=now, meaning=""),
        verification_url=laboratory.base_url and laboratory.base_url + reverse("verification", args=[key]),
        draft=False,
    )
    return Certificate.objects.create(
        number=content.number,
        year=now.year,
        serial=serial,
        issued_on=now.date(),
        session=session,
        instrument=session.instrument,
        replaces=Certificate.objects.listed().get(session=session.amends_id) if session.amends_id else None,
        approved_by=actor,
        approved_at=now,
        justifications=justified,
        public_key=key,
        procedure=session.procedure,
        issuer=laboratory.name,
        customer_name=content.customer.name,
        item_name=content.item.name,
        serial_number=content.item.serial_number,
        measured_on=session.measured_on,
        summary=summary(draft),
        stored_content=content.to_json(),
    )


def _update_register(actor: User, instrument: Instrument, certificate: Certificate, content: Content) -> None:
    """Sets the instrument's due date and, if it is one of our standards, adds its new certified values."""
    session, months = certificate.session, instrument.interval_months
    due_on = session.agreed_due_on or (months_later(session.measured_on, months) if months else None)
    if due_on and not instrument.certificates.filter(measured_on__gt=session.measured_on).exists():
        instrument.due_on = due_on
        save_record(actor, instrument, reason=certificate.number)
    standard = Standard.objects.filter(instrument=instrument).first()
    if standard and not content.is_test_report:
        own = StandardCertificate(
            standard=standard,
            session=session,
            number=certificate.number,
            issuer=certificate.issuer,
            calibrated_on=session.measured_on,
            valid_until=due_on or months_later(session.measured_on, DEFAULT_INTERVAL_MONTHS),
            values=certified_values(content, standard.unit),
        )
        save_record(actor, own)


def _lock_for_review(session: CalibrationSession, based_on: int | None) -> list[CalibrationSession]:
    sheets = locked_sheets(session, Status.IN_REVIEW)
    if based_on not in (None, sheets[0].version):
        raise Stale(gettext("The session was submitted anew after you opened it. Review it again."))
    return sheets


def approve(
    actor: User,
    session: CalibrationSession,
    password: str,
    *,
    justifications: Mapping[str, object] | None = None,
    based_on: int | None = None,
    request: HttpRequest | None = None,
) -> Certificate:
    """`justifications` go by the name of the check, and `based_on` is the session's version as it was reviewed."""
    require(actor, Right.REVIEW)
    confirm_password(actor, password, request)
    return issue(actor, session, justifications or {}, based_on)


@transaction.atomic
def issue(
    actor: User, session: CalibrationSession, justifications: Mapping[str, object], based_on: int | None = None
) -> Certificate:
    """`approve`, for a caller that has established who the approver is. A worker then makes the files."""
    require(actor, Right.REVIEW)
    sheets = _lock_for_review(session, based_on)
    session = sheets[0]
    session.instrument = locked(session.instrument)
    draft = draft_of(session)
    justified = _collect_justifications(release_checks(session, draft, actor), justifications)
    certificate = _create_certificate(actor, session, draft, justified)
    enqueue(RENDER_TASK, certificate.pk, Job.Queue.CERTIFICATES)
    set_status(actor, sheets, Status.ISSUED, APPROVED)
    record = {"number": certificate.number, "meaning": str(MEANING), "#digest": certificate.digest()}
    reasons = "\n".join(f"{name}: {entry['justification']}" for name, entry in justified.items())
    audit(actor, ISSUED, certificate, after=record, reason=reasons)
    _update_register(actor, session.instrument, certificate, draft)
    return certificate


@transaction.atomic
def reject(
    actor: User, session: CalibrationSession, reason: object, *, based_on: int | None = None
) -> CalibrationSession:
    require(actor, Right.REVIEW)
    sheets = _lock_for_review(session, based_on)
    why = clean_reason(reason, needed_for=_("Say why it is sent back."))
    return set_status(actor, sheets, Status.DRAFT, REJECTED, why, rejection_reason=why)
