"""What happened to a session before this review, and what has changed since."""

from dataclasses import dataclass

from certificates.documents.content import Content
from certificates.issuing.differences import ChangedPart, differences
from certificates.issuing.services import REJECTED
from instruments.models import CalibrationSession
from instruments.sessions.services import AS_FOUND_DISCARDED
from laboratory.models import AuditEntry


@dataclass(frozen=True)
class EarlierRound:
    rejection: AuditEntry | None  # None if the technician took it back
    changes: list[ChangedPart] | None  # None if it was submitted under release 0.1.0, which kept no content


def earlier_round(session: CalibrationSession, content: Content) -> EarlierRound | None:
    """Since the last rejection or, if there was none, since the submission before this one."""
    rejection = AuditEntry.about(session).filter(action=REJECTED).select_related("actor").first()
    submissions = session.submissions.all()
    if rejection:
        earlier = submissions.filter(submitted_at__lte=rejection.at).first()
    else:
        earlier = submissions[0 if session.is_draft else 1 :].first()
    if not (rejection or earlier):
        return None
    return EarlierRound(rejection, differences(earlier.content, content) if earlier else None)


def discarded_sheets(session: CalibrationSession) -> list[AuditEntry]:
    """Who discarded a sheet before adjustment, when and why."""
    return list(AuditEntry.about(session).filter(action=AS_FOUND_DISCARDED).select_related("actor"))
