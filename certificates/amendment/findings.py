"""What the approver of an amendment must know about the certificate that it replaces."""

from collections.abc import Iterator

from django.utils.translation import gettext

from certificates.documents.content import Content
from certificates.models import Withdrawal
from instruments.models import CalibrationSession
from laboratory.models import Laboratory


def _withdrawal(session: CalibrationSession, lookup: str) -> str:
    withdrawals = Withdrawal.objects.filter(certificate__session=session.amends_id, **{lookup: session.opened_at})
    found = withdrawals.values("certificate__number", "reason").first()
    message = gettext("Certificate %(number)s, which this amends, has been withdrawn: %(reason)s")
    return message % {"number": found["certificate__number"], "reason": found["reason"]} if found else ""


def amendment_note(session: CalibrationSession) -> str:
    """Whoever opened the amendment of a withdrawn certificate knew of that, so it needs no justification."""
    return _withdrawal(session, "withdrawn_at__lt")


def amendment_findings(session: CalibrationSession, content: Content) -> Iterator[str]:
    if withdrawal := _withdrawal(session, "withdrawn_at__gte"):
        yield withdrawal
    laboratory, claimed = Laboratory.current(), content.laboratory.accreditation_number
    if content.accredited and not (laboratory.is_accredited and laboratory.accreditation_number == claimed):
        yield gettext("The amendment claims accreditation %(number)s, which the profile no longer names.") % {
            "number": claimed
        }
