"""The readings of a session. Rows are only ever added: a correction or a removal is a new revision."""

from django.db import models
from django.utils import timezone

from instruments.models.sessions import CalibrationSession
from laboratory.models import StoredFile, Token, User
from laboratory.models.base import ExactJSONField, Permanent


class Recording(Permanent):
    """The rows saved together, with who, when, why and from where. Its digest is in the audit trail."""

    session = models.ForeignKey(CalibrationSession, models.PROTECT, related_name="recordings", db_index=False)
    number = models.PositiveIntegerField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True)
    source = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="recordings")
    digest = models.CharField(max_length=64)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "number"], name="recordings_in_order")]

    def __str__(self) -> str:
        return f"{self.session_id}/{self.number}"


class ReadingQuerySet(models.QuerySet["Reading"]):
    def latest_revisions(self) -> "ReadingQuerySet":
        """Each row as it stands, removed ones included."""
        same_row = {name: models.OuterRef(name) for name in ("session", "table", "row")}
        # Not NOT EXISTS: until PostgreSQL has counted a table that just grew, it compares every row with every other.
        last = Reading.objects.filter(**same_row).order_by("-revision").values("revision")[:1]
        return self.filter(revision=models.Subquery(last))

    def current(self) -> "ReadingQuerySet":
        return self.latest_revisions().filter(removed=False)


class Reading(Permanent):
    """One revision of one row. The parameters are row 1 of the table `parameters`."""

    # Checking two foreign keys would double the cost of a large push, and neither row can be deleted.
    session = models.ForeignKey(
        CalibrationSession, models.PROTECT, related_name="readings", db_index=False, db_constraint=False
    )
    recording = models.ForeignKey(Recording, models.PROTECT, related_name="readings", db_constraint=False)
    table = models.CharField(max_length=60)
    row = models.PositiveIntegerField()  # identifies the row, and never changes
    revision = models.PositiveIntegerField()
    position = models.FloatField()  # orders the rows, so that one can be put between two others
    values = ExactJSONField()  # text by column name, blanks left out
    awaits = models.BooleanField()  # a pushed reading may fill one of its blanks
    removed = models.BooleanField(default=False)
    rig_time = models.CharField(max_length=40, blank=True)  # ISO 8601, as the rig gave it

    objects = ReadingQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "table", "row", "revision"], name="one_revision")]
        indexes = [models.Index(fields=["session", "table"], condition=models.Q(awaits=True), name="awaited_readings")]

    def __str__(self) -> str:
        return f"{self.table}-{self.row}"


class Receipt(Permanent):
    """The answer to a push with an idempotency key, stored in the transaction of its readings."""

    session = models.ForeignKey(CalibrationSession, models.PROTECT, related_name="receipts", db_index=False)
    sender = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    request_digest = models.CharField(max_length=64)
    answer = ExactJSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["session", "sender", "key"], name="one_push_per_key")]

    def __str__(self) -> str:
        return self.key
