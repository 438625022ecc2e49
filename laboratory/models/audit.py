from django.db import models

from laboratory.models.base import ExactJSONField, Permanent


class AuditEntry(Permanent):
    """Who did what, when and why. Entries are numbered without gaps, and each hash covers the one before."""

    id = models.BigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    # No constraint: the hash covers the id, and writing an entry must not wait for a lock on the user.
    actor = models.ForeignKey("User", models.DO_NOTHING, null=True, db_constraint=False, related_name="+")
    actor_name = models.CharField(max_length=150, blank=True)
    token_name = models.CharField(max_length=100, blank=True)
    action = models.CharField(max_length=40, db_index=True)
    subject_type = models.CharField(max_length=60, blank=True)  # `instruments.customer`
    subject_id = models.BigIntegerField(null=True)
    subject_name = models.CharField(max_length=200, blank=True)
    before = ExactJSONField(default=dict)
    after = ExactJSONField(default=dict)
    reason = models.TextField(blank=True)
    hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_type", "subject_id", "-id"], name="audit_by_subject")]

    def __str__(self) -> str:
        return f"{self.id} {self.action}"

    @classmethod
    def about(cls, subject: models.Model) -> models.QuerySet["AuditEntry"]:
        return cls.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)


class AuditHead(models.Model):
    """The end of the chain: one row. Its lock orders the entries, and its seal shows if the last ones are cut off."""

    number = models.BigIntegerField(default=0)
    hash = models.CharField(max_length=64, blank=True)
    seal = models.CharField(max_length=64, blank=True)
    key_fingerprint = models.CharField(max_length=64)

    def __str__(self) -> str:
        return str(self.number)
