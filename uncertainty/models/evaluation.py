import hashlib

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext

from laboratory.models import Job, User
from laboratory.models.base import ExactJSONField, Permanent, compact_json
from uncertainty.errors import Problem
from uncertainty.procedures.base.procedure import Outcome
from uncertainty.text import Text


class Evaluation(Permanent):
    """A document, with its results or its refusal under one version of its procedure."""

    permanent_from = "finished_at"
    permanent_unless = "cached_for"

    procedure = models.CharField(max_length=60)
    procedure_version = models.PositiveIntegerField()
    document = ExactJSONField()
    document_hash = models.CharField(max_length=64, db_index=True)
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(default=timezone.now)
    job = models.OneToOneField(Job, models.PROTECT, null=True, related_name="+")  # none if evaluated on the spot
    # The id of the draft whose results this shows. Such an evaluation is no record, and gives way to the next.
    cached_for = models.BigIntegerField(null=True, db_index=True)

    finished_at = models.DateTimeField(null=True)
    results = ExactJSONField(null=True)
    stored_warnings = ExactJSONField(default=list)
    stored_problems = ExactJSONField(default=list)

    def __str__(self) -> str:
        return f"{self.procedure} {self.pk}"

    @property
    def status(self) -> str:
        """pending, running, done or failed."""
        if self.finished_at:
            return "failed" if self.stored_problems else "done"
        if self.job is None or self.job.status in (Job.Status.FAILED, Job.Status.CANCELLED):
            return "failed"
        # A job seen as done ended after this row was read.
        return "pending" if self.job.status == Job.Status.PENDING else "running"

    @property
    def progress(self) -> float:
        return self.job.progress if self.job and not self.finished_at else 1.0

    @property
    def warnings(self) -> list[Text]:
        return [Text.from_json(stored) for stored in self.stored_warnings]

    @property
    def problems(self) -> list[Problem]:
        """Why the procedure refused the document."""
        return [Problem.from_json(stored) for stored in self.stored_problems]

    @property
    def failure(self) -> str:
        """Why the work itself did not end. Such an evaluation can be retried."""
        if self.finished_at or self.job is None or self.status != "failed":
            return ""
        return gettext("The evaluation was cancelled.") if self.job.status == Job.Status.CANCELLED else self.job.error

    def digest(self) -> str:
        """Kept in the audit trail when readings are frozen. What it covers never changes."""
        covered = [self.pk, self.procedure_version, self.document, self.results, self.stored_warnings]
        return hashlib.sha256(compact_json(covered).encode()).hexdigest()

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.results, self.warnings)
