"""The laboratory's own procedures. A change to an approved one is a new revision."""

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from instruments.models.register import Instrument
from instruments.models.standards import Standard
from laboratory.models import User
from laboratory.models.base import ExactJSONField, Permanent, Record
from uncertainty.models import ProcedureTemplate
from uncertainty.procedures import get_procedure, procedure_choices
from uncertainty.procedures.base.bench import Entries
from uncertainty.procedures.base.procedure import Procedure


def _model_name(written: str) -> str:
    return "".join(written.casefold().split())


class WorkInstructionQuerySet(models.QuerySet["WorkInstruction"]):
    def _later(self) -> "models.QuerySet[WorkInstruction]":
        return self.model.objects.filter(
            code=models.OuterRef("code"), revision__gt=models.OuterRef("revision"), approved_at__isnull=False
        )

    def listed(self) -> "WorkInstructionQuerySet":
        """With all that `status` needs."""
        return self.select_related("withdrawal", "approved_by").annotate(has_successor=models.Exists(self._later()))

    def in_force(self) -> "WorkInstructionQuerySet":
        return self.filter(~models.Exists(self._later()), approved_at__isnull=False, withdrawal=None)

    def for_model_of(self, instrument: Instrument) -> list["WorkInstruction"]:
        """Those in force that name its model. Of several, those of its usual method, if there are any."""
        named = [one for one in self.in_force().exclude(instrument_models="") if one.is_for(instrument)]
        return [one for one in named if one.procedure == instrument.procedure] or named


class WorkInstruction(Record, Permanent):
    """One revision. It is edited as a draft, and permanent once it is approved."""

    class Status(models.TextChoices):
        DRAFT = "draft", gettext_lazy("draft")
        IN_FORCE = "in_force", gettext_lazy("in force")
        SUPERSEDED = "superseded", gettext_lazy("superseded")
        WITHDRAWN = "withdrawn", gettext_lazy("withdrawn")

    # The details of a calibration that start as the instruction has them.
    TEXTS = ("deviations", "remarks")
    # What `item` holds of an instrument.
    ITEM = ("name", "manufacturer", "model", "unit", "capacity", "resolution")
    permanent_from = "approved_at"

    code = models.CharField(gettext_lazy("code"), max_length=40, help_text=gettext_lazy("Such as PT-04."))
    revision = models.PositiveSmallIntegerField(gettext_lazy("revision"), default=1)
    title = models.CharField(gettext_lazy("title"), max_length=200)
    procedure = models.CharField(gettext_lazy("method"), max_length=60, choices=procedure_choices)
    instrument_models = models.TextField(
        gettext_lazy("for the models"),
        max_length=2000,
        blank=True,
        help_text=gettext_lazy("One on each line, as the register has it, with or without the manufacturer before it."),
    )
    description = models.TextField(
        gettext_lazy("how to proceed"),
        max_length=10000,
        blank=True,
        help_text=gettext_lazy("For the technician. It is not printed on the certificate."),
    )
    deviations = models.TextField(gettext_lazy("deviations from the method"), max_length=2000, blank=True)
    remarks = models.TextField(gettext_lazy("remarks"), max_length=2000, blank=True)
    changes = models.CharField(gettext_lazy("what this revision changes"), max_length=500, blank=True)

    parameters = ExactJSONField(gettext_lazy("parameters"), default=dict)
    # Rows without their readings. If there are none, each sheet is laid out from `plan_options`.
    tables = ExactJSONField(gettext_lazy("rows"), default=dict)
    plan_options = ExactJSONField(gettext_lazy("plan"), default=dict)
    specification = ExactJSONField(gettext_lazy("specification"), null=True)
    # Ids, not a relation, so that the triggers and the audit trail cover them with the row.
    standards = ExactJSONField(gettext_lazy("usual standards"), default=list)
    item = ExactJSONField(gettext_lazy("written for"), default=dict)
    template = models.ForeignKey(
        ProcedureTemplate,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="instructions",
        verbose_name=gettext_lazy("budget template"),
    )

    approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=gettext_lazy("approved by")
    )
    approved_at = models.DateTimeField(gettext_lazy("approved"), null=True, editable=False)

    objects = WorkInstructionQuerySet.as_manager()

    class Meta:
        verbose_name = gettext_lazy("work instruction")
        ordering = ["code", "-revision"]
        constraints = [models.UniqueConstraint(fields=["code", "revision"], name="one_instruction_per_revision")]

    def __str__(self) -> str:
        return f"{self.code} rev. {self.revision}"

    def get_absolute_url(self) -> str:
        return reverse("instruction", args=[self.pk])

    @property
    def method(self) -> Procedure:
        return get_procedure(self.procedure)

    @property
    def plan(self) -> Entries:
        return Entries(self.parameters, self.tables)

    @property
    def texts(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in self.TEXTS}

    @property
    def usual_standards(self) -> list[Standard]:
        return list(Standard.objects.filter(pk__in=self.standards))

    @property
    def revisions(self) -> WorkInstructionQuerySet:
        """All of this code, the latest first."""
        return WorkInstruction.objects.filter(code=self.code)

    @property
    def revision_in_force(self) -> "WorkInstruction | None":
        """This one, or the one that a calibration by the same method follows in its place."""
        return self.revisions.in_force().filter(procedure=self.procedure).first()

    @property
    def successor(self) -> "WorkInstruction | None":
        """The revision whose approval superseded this one."""
        return self.revisions.filter(revision__gt=self.revision, approved_at__isnull=False).last()

    @property
    def status(self) -> "WorkInstruction.Status":
        if hasattr(self, "withdrawal"):
            return self.Status.WITHDRAWN
        if self.approved_at is None:
            return self.Status.DRAFT
        superseded = self.has_successor if hasattr(self, "has_successor") else self.successor
        return self.Status.SUPERSEDED if superseded else self.Status.IN_FORCE

    @property
    def not_in_force_because(self) -> str:
        """Blank if it is in force."""
        causes = {
            self.Status.DRAFT: gettext("%(name)s is a draft. A quality manager has to approve it first."),
            self.Status.SUPERSEDED: gettext("%(name)s has been superseded by a later revision."),
            self.Status.WITHDRAWN: gettext("%(name)s has been withdrawn."),
        }
        return causes.get(self.status, "") % {"name": self}

    def is_for(self, instrument: Instrument) -> bool:
        """Case and spaces do not count."""
        names = {_model_name(instrument.model), _model_name(instrument.manufacturer + instrument.model)}
        return bool(instrument.model.strip()) and bool(names & {*map(_model_name, self.instrument_models.splitlines())})


class InstructionWithdrawal(Record, Permanent):
    instruction = models.OneToOneField(
        WorkInstruction, models.PROTECT, related_name="withdrawal", verbose_name=gettext_lazy("work instruction")
    )
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=gettext_lazy("withdrawn by"))
    withdrawn_at = models.DateTimeField(gettext_lazy("withdrawn"), default=timezone.now)
    reason = models.TextField(gettext_lazy("reason"))

    class Meta:
        verbose_name = gettext_lazy("withdrawal of a work instruction")

    def __str__(self) -> str:
        return str(self.instruction)
