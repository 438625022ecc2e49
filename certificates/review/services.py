"""Freezing what a submitted session will print."""

from typing import Any

from django.dispatch import receiver
from django.utils.translation import gettext_lazy

from certificates.issuing.content import draft_of, outcome_of, terms_of
from certificates.issuing.dossier import Dossier
from certificates.models import Submission
from certificates.review.overview import stored_overview
from instruments.models import CalibrationSession
from instruments.sessions.services import session_submitted, sheets_of
from instruments.sheet.terms import terms_wanted
from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.models import Laboratory, User
from uncertainty.reporting.terms import Terms

CONTENT_FROZEN = declare_action("content-frozen", gettext_lazy("content frozen"))


@receiver(terms_wanted)
def state_terms(session: CalibrationSession, **_signal: Any) -> Terms:
    return terms_of(session, Laboratory.current())


@receiver(session_submitted)
def freeze_content(actor: User, session: CalibrationSession, **_signal: Any) -> None:
    outcomes = [outcome_of(sheet) for sheet in sheets_of(session)]
    content = draft_of(session, outcomes)
    warnings = (warning for _document, outcome in outcomes for warning in outcome.warnings)
    dossier, checks = Dossier.checked(session, content, trials=False, anew=True)
    submission = Submission.objects.create(
        session=session,
        findings={one.name: one.findings for one in dossier.checks if one.findings},
        stored_content=content.to_json(),
        overview=stored_overview(dossier, checks, warnings),
    )
    audit(actor, CONTENT_FROZEN, submission, after={"#digest": submission.digest()})
