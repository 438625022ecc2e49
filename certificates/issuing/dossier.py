"""What an approver signs: all that will be printed, and the findings that need a justification."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property

from django.utils import translation

from certificates.documents.content import Content
from certificates.issuing.checks import Check, Findings, release_checks
from certificates.issuing.differences import ChangedPart, differences
from certificates.issuing.register_edits import edited_since_submission
from certificates.models import Submission
from instruments.models import CalibrationSession
from laboratory.changes.snapshots import with_plain_newlines
from laboratory.models import User
from laboratory.models.base import compact_json


def _content_digest(content: Content) -> str:
    if content.amendment:  # a worker may make the original's PDF while its amendment waits
        content = replace(content, amendment=replace(content.amendment, replaced_sha256=""))
    return hashlib.sha256(compact_json(with_plain_newlines(content.to_json())).encode()).hexdigest()


@dataclass(frozen=True)
class Dossier:
    session: CalibrationSession
    content: Content
    findings: Findings  # in English, so that the digest is the same for every reader

    @classmethod
    def of(cls, session: CalibrationSession, content: Content) -> "Dossier":
        with translation.override("en"):
            return cls.checked(session, content, trials=False)[0]

    @classmethod
    def checked(
        cls, session: CalibrationSession, content: Content, approver: User | None = None, **options: bool
    ) -> tuple["Dossier", list[Check]]:
        """The dossier, and the release checks with their findings in the reader's language.

        The dossier has no finding that blocks: while that stands there is no approval, whatever the digest. Nor has it
        those about the approver, or the digest would differ from reader to reader.
        """
        with translation.override("en"):
            checks = release_checks(session, content, approver, **options)
        justifiable = (one for one in checks if one.outcome == "needs_justification" and one.name != "people")
        dossier = cls(session, content, {one.name: one.findings for one in justifiable})
        if translation.get_language() != "en" and any(one.findings for one in checks):
            checks = release_checks(session, content, approver, **options)
        return dossier, checks

    @cached_property
    def digest(self) -> str:
        covered = [self.session.pk, _content_digest(self.content), self.findings]
        return hashlib.sha256(compact_json(covered).encode()).hexdigest()

    @cached_property
    def submission(self) -> Submission | None:
        return self.session.submissions.first()

    @cached_property
    def new_findings(self) -> list[str]:
        """The names of the checks that have found something since the session was submitted."""
        known = self.submission.findings if self.submission else self.findings
        new = (name for name, found in self.findings.items() if not set(found) <= set(known.get(name, ())))
        return [name for name in new if name != "cleared"]  # that check lists what has gone, not what has come

    @cached_property
    def _prints_as_submitted(self) -> bool:
        if self.submission is None:  # submitted under release 0.1.0, so only the audit trail can tell
            return not edited_since_submission(self.session)
        return _content_digest(self.submission.content) == _content_digest(self.content)

    @property
    def is_as_submitted(self) -> bool:
        return self._prints_as_submitted and not self.new_findings

    def changes_since_submission(self) -> list[ChangedPart]:
        if self.submission is None or self._prints_as_submitted:
            return []
        return differences(self.submission.content, self.content)
