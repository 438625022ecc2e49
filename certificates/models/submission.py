import hashlib

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy

from certificates.documents.content import Content
from instruments.models import CalibrationSession
from laboratory.models.base import ExactJSONField, Permanent, compact_json, utc_text


class Submission(Permanent):
    """All that the certificate would have printed when its session was submitted. Release 0.1.0 kept none."""

    session = models.ForeignKey(CalibrationSession, models.PROTECT, related_name="submissions")
    submitted_at = models.DateTimeField(default=timezone.now)
    findings = ExactJSONField()  # in English, by the name of the release check
    stored_content = ExactJSONField()
    overview = ExactJSONField(default=dict)  # see certificates.review.overview

    class Meta:
        verbose_name = gettext_lazy("submission")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"#{self.session_id}"

    @property
    def content(self) -> Content:
        return Content.from_json(self.stored_content)

    def digest(self) -> str:
        """Kept in the audit trail. What it covers never changes."""
        covered = [self.session_id, utc_text(self.submitted_at), self.findings, self.stored_content, self.overview]
        return hashlib.sha256(compact_json(covered).encode()).hexdigest()
