from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from instruments.models.register import Instrument
from instruments.models.standards import StandardCertificate
from laboratory.models import User
from laboratory.models.base import ExactJSONField, Record
from laboratory.models.profile import CertificateFormat
from uncertainty.models import Evaluation
from uncertainty.procedures import get_procedure, procedure_choices
from uncertainty.procedures.base.procedure import Procedure


class CalibrationSession(Record):
    """One calibration of one instrument. `version` counts changes to these fields, `recorded` those to its readings."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("draft")
        IN_REVIEW = "in_review", _("in review")
        ISSUED = "issued", _("issued")
        DISCARDED = "discarded", _("discarded")

    # What a technician may edit in a draft.
    DETAILS = (
        "measured_on",
        "received_on",
        "order_number",
        "ordered_on",
        "recipient",
        "place",
        "item_condition",
        "deviations",
        "customer_data",
        "remarks",
        "agreed_due_on",
        "certificate_format",
    )
    unaudited_fields = ("recorded", "evaluation")

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="sessions", verbose_name=_("instrument"))
    procedure = models.CharField(_("method"), max_length=60, choices=procedure_choices)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT, editable=False)
    opened_by = models.ForeignKey(User, models.PROTECT, editable=False, related_name="+", verbose_name=_("opened by"))
    opened_at = models.DateTimeField(_("opened"), default=timezone.now, editable=False)
    standards = models.ManyToManyField(StandardCertificate, related_name="sessions", editable=False)
    plan_options = ExactJSONField(_("plan"), default=dict)
    recorded = models.PositiveIntegerField(default=0, editable=False)  # the number of the last Recording

    measured_on = models.DateField(_("date of measurement"))
    received_on = models.DateField(_("date of receipt"), null=True, blank=True)
    order_number = models.CharField(_("order number"), max_length=100, blank=True)
    ordered_on = models.DateField(_("date of the order"), null=True, blank=True)
    recipient = models.CharField(_("recipient"), max_length=200, blank=True, help_text=_("If not the customer."))
    place = models.CharField(
        _("place of calibration"), max_length=200, blank=True, help_text=_("If not this laboratory.")
    )
    item_condition = models.CharField(_("condition of the item"), max_length=500, blank=True)
    deviations = models.TextField(_("deviations from the method"), max_length=2000, blank=True)
    customer_data = models.TextField(_("data supplied by the customer"), max_length=2000, blank=True)
    remarks = models.TextField(_("remarks"), max_length=2000, blank=True)
    agreed_due_on = models.DateField(
        _("next calibration, as agreed"),
        null=True,
        blank=True,
        help_text=_("Printed only because the customer agreed to it."),
    )
    certificate_format = models.CharField(_("certificate format"), max_length=3, choices=CertificateFormat)
    specification = ExactJSONField(_("specification"), null=True)  # `Specification.to_json()`, if conformity is asked

    # The readings before adjustment are a session of their own, which is submitted and issued with this one.
    as_found_for = models.OneToOneField("self", models.PROTECT, null=True, editable=False, related_name="as_found")
    amends = models.ForeignKey("self", models.PROTECT, null=True, editable=False, related_name="amendments")
    amendment_reason = models.TextField(_("reason for the amendment"), blank=True, editable=False)

    # In a draft the latest evaluation, perhaps of earlier readings; from submission on, that of the frozen ones.
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, null=True, editable=False, related_name="+")
    submitted_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("submitted by")
    )
    submitted_at = models.DateTimeField(_("submitted"), null=True, editable=False)
    rejection_reason = models.TextField(_("reason for rejection"), blank=True, editable=False)

    class Meta:
        verbose_name = _("calibration session")
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["status", "-id"], name="session_by_status"),
            models.Index(fields=["procedure", "id"], name="session_by_procedure"),
            models.Index(fields=["measured_on", "id"], name="session_by_date"),
        ]

    def __str__(self) -> str:
        return f"#{self.pk} {self.instrument}"

    def get_absolute_url(self) -> str:
        return reverse("session", args=[self.pk])

    @property
    def method(self) -> Procedure:
        return get_procedure(self.procedure)

    @property
    def is_draft(self) -> bool:
        return self.status == self.Status.DRAFT

    @property
    def before_adjustment(self) -> "CalibrationSession | None":
        return getattr(self, "as_found", None)
