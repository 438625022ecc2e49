"""Freezing what a submitted session will print."""

from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy

from certificates.issuing.checks import standing_findings
from certificates.issuing.content import draft_of
from certificates.models import Submission
from instruments.models import CalibrationSession
from instruments.sessions.services import session_submitted
from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.models import User

CONTENT_FROZEN = declare_action("content-frozen", gettext_lazy("content frozen"))


@receiver(session_submitted)
def freeze_content(actor: User, session: CalibrationSession, **_signal: Any) -> None:
    content = draft_of(session)
    submission = Submission.objects.create(
        session=session, findings=standing_findings(session, content), stored_content=content.to_json()
    )
    audit(actor, CONTENT_FROZEN, submission, after={"#digest": submission.digest()})
