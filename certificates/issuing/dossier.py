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


def content_digest(content: Content) -> str:
    if content.amendment:  # a worker may make the original's PDF while its amendment waits
        content = replace(content, amendment=replace(content.amendment, replaced_sha256=""))
    written = compact_json(content.to_json())
    if "\\r" in written:  # seldom, and going through every reading takes longer than all the rest
        written = compact_json(with_plain_newlines(content.to_json()))
    return hashlib.sha256(written.encode()).hexdigest()


@dataclass(frozen=True)
class Dossier:
    session: CalibrationSession
    content: Content
    checks: list[Check]  # in English, so that the digest is the same for every reader

    @classmethod
    def of(
        cls, session: CalibrationSession, content: Content, approver: User | None = None, **options: bool
    ) -> "Dossier":
        with translation.override("en"):
            return cls(session, content, release_checks(session, content, approver, **{"trials": False} | options))

    @classmethod
    def checked(
        cls,
        session: CalibrationSession,
        content: Content,
        approver: User | None = None,
        *,
        for_a_page: bool = False,
        trials: bool = True,
        anew: bool = False,
    ) -> tuple["Dossier", list[Check]]:
        """The dossier, and the checks with their findings in the reader's language: `for_a_page`, their titles too."""
        dossier = cls.of(session, content, approver, trials=trials, anew=anew)
        if translation.get_language() == "en" or not (for_a_page or any(one.findings for one in dossier.checks)):
            return dossier, dossier.checks
        # After the dossier's: a finding that arrives meanwhile is then shown, and its approval is refused.
        return dossier, release_checks(session, content, approver, trials=trials, anew=anew)

    @cached_property
    def findings(self) -> Findings:
        """None that blocks: while that stands there is no approval, whatever the digest.

        Nor any about the approver, or the digest would differ from reader to reader.
        """
        justifiable = (one for one in self.checks if one.outcome == "needs_justification" and one.name != "people")
        return {one.name: one.findings for one in justifiable}

    @cached_property
    def content_digest(self) -> str:
        return content_digest(self.content)

    @cached_property
    def digest(self) -> str:
        covered = [self.session.pk, self.content_digest, self.findings]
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
        return content_digest(self.submission.content) == self.content_digest

    @property
    def is_as_submitted(self) -> bool:
        return self._prints_as_submitted and not self.new_findings

    def changes_since_submission(self) -> list[ChangedPart]:
        if self.submission is None or self._prints_as_submitted:
            return []
        return differences(self.submission.content, self.content)
