from django.db import models
from django.utils import timezone

from laboratory.models.base import Permanent


class StoredFile(Permanent):
    """An upload. It lives in the database, so that one backup holds everything."""

    name = models.CharField(max_length=255)
    content = models.BinaryField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    stored_by = models.ForeignKey("User", models.PROTECT, related_name="+")
    stored_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
