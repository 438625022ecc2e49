"""What the import pages keep between two requests. Neither is part of the record."""

from django.db import models
from django.utils import timezone

from laboratory.models import User


class PendingImport(models.Model):
    """A file whose preview is open. Confirming it deletes this row, so a second click stores nothing."""

    uploaded_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class RememberedMapping(models.Model):
    """The columns and units that were last confirmed for a table and a file with the same heads."""

    signature = models.CharField(max_length=64, unique=True)
    answers = models.JSONField()

    def __str__(self) -> str:
        return self.signature
