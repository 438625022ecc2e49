from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy

from laboratory.models import User
from laboratory.models.base import ExactJSONField, Permanent


class ProcedureTemplate(Permanent):
    """One version of a named starting point for sessions. A change is a new row."""

    name = models.CharField(gettext_lazy("name"), max_length=120)
    version = models.PositiveIntegerField(gettext_lazy("version"))
    procedure = models.CharField(max_length=60)
    document = ExactJSONField()  # what a session starts from: it holds no readings
    sample = ExactJSONField()  # the whole document as it was saved, with the readings that it was tried on
    reason = models.CharField(max_length=500, blank=True)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("name", "-version")
        constraints = (models.UniqueConstraint(fields=("name", "version"), name="one_template_per_version"),)

    def __str__(self) -> str:
        return f"{self.name} (v{self.version})"

    def get_absolute_url(self) -> str:
        return reverse("budget-template", args=[self.pk])

    @classmethod
    def latest_versions(cls) -> models.QuerySet["ProcedureTemplate"]:
        newer = cls.objects.filter(name=models.OuterRef("name"), version__gt=models.OuterRef("version"))
        return cls.objects.filter(~models.Exists(newer))
