"""Neither changes the certificate: an amendment opens a new draft, and a withdrawal is a row of its own."""

from collections.abc import Collection

from django.db import transaction
from django.dispatch import Signal
from django.utils.translation import gettext, gettext_lazy

from certificates.amendment.parts import clean_parts
from certificates.issuing.services import follow_certificates
from certificates.models import Certificate, Withdrawal
from instruments.models import CalibrationSession
from instruments.planning.services import copy_session
from instruments.sessions.services import change_details
from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.errors import WrongState
from laboratory.locking import locked
from laboratory.models import User
from laboratory.rights import Right, require
from uncertainty.reasons import clean_reason
from uncertainty.text import _

AMENDMENT_OPENED = declare_action("amendment-opened", gettext_lazy("amendment opened"))
WITHDRAWN = declare_action("withdrawn", gettext_lazy("certificate withdrawn"))
# Sent with `actor` and `certificate`, in the transaction that withdraws it.
certificate_withdrawn = Signal()


def _lock_unreplaced(certificate: Certificate) -> tuple[CalibrationSession, Certificate]:
    """Locks the certificate's session, and returns both afresh. Refuses a certificate that has been replaced."""
    session = locked(certificate.session)
    current = Certificate.objects.listed().get(pk=certificate.pk)
    if successor := current.successor:
        raise WrongState(gettext("This certificate has been replaced by %(number)s.") % {"number": successor})
    return session, current


def unfinished_amendment(certificate: Certificate) -> CalibrationSession | None:
    unfinished = (CalibrationSession.Status.DRAFT, CalibrationSession.Status.IN_REVIEW)
    return CalibrationSession.objects.filter(amends=certificate.session_id, status__in=unfinished).first()


@transaction.atomic
def amend(
    actor: User, certificate: Certificate, reason: object, from_register: Collection[str] = ()
) -> CalibrationSession:
    """Opens a draft with all that the certificate holds. The certificate is valid until that draft is approved.

    `from_register` names the `PARTS` that are to be printed as today's records have them.
    """
    require(actor, Right.REVIEW)
    session, certificate = _lock_unreplaced(certificate)
    why = clean_reason(reason, needed_for=_("Say why the certificate is amended."))
    if draft := unfinished_amendment(certificate):
        raise WrongState(gettext("Session #%(number)s is already amending this certificate.") % {"number": draft.pk})
    draft = copy_session(actor, session, amends=session, amendment_reason=why, from_register=clean_parts(from_register))
    audit(actor, AMENDMENT_OPENED, certificate, after={"session": draft.pk}, reason=why)
    return draft


def take_from_register(actor: User, draft: CalibrationSession, parts: Collection[str]) -> CalibrationSession:
    """Changes an amendment's choice of `PARTS`, based on its `version`."""
    draft.from_register = clean_parts(parts)
    return change_details(actor, draft)


@transaction.atomic
def withdraw(actor: User, certificate: Certificate, reason: object) -> Withdrawal:
    require(actor, Right.REVIEW)
    _session, certificate = _lock_unreplaced(certificate)
    why = clean_reason(reason, needed_for=_("Say why the certificate is withdrawn."))
    if certificate.status == Certificate.Status.WITHDRAWN:
        raise WrongState(gettext("This certificate has been withdrawn already."))
    instrument = locked(certificate.instrument)
    former = Certificate.objects.valid_for(instrument).first()
    withdrawal = Withdrawal.objects.create(certificate=certificate, withdrawn_by=actor, reason=why)
    audit(actor, WITHDRAWN, certificate, after={"#withdrawal": withdrawal.audited_values()}, reason=why)
    follow_certificates(actor, instrument, former, certificate.number)
    certificate_withdrawn.send(Certificate, actor=actor, certificate=certificate)
    return withdrawal
