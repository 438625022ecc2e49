"""Issued certificates. Their rows never change: files, a withdrawal or a replacement are further rows."""

import hashlib

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy

from certificates.documents.content import Content
from instruments.models import CalibrationSession, Instrument
from laboratory.models import Job, User
from laboratory.models.base import ExactJSONField, Permanent, compact_json, utc_text

RENDER_TASK = "certificates.render"


class Counter(models.Model):
    """The last serial of a series. It is locked until the certificate is stored, so there are no gaps."""

    year = models.PositiveSmallIntegerField(primary_key=True)  # 0 for the series that runs on over the years
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.year}: {self.last}"


class CertificateQuerySet(models.QuerySet["Certificate"]):
    def listed(self) -> "CertificateQuerySet":
        """With what `status` needs, and without the content, which can run to megabytes."""
        successor = Certificate.objects.filter(replaces=models.OuterRef("pk"))
        return self.defer("stored_content").annotate(
            is_replaced=models.Exists(successor),
            is_withdrawn=models.Exists(Withdrawal.objects.filter(certificate=models.OuterRef("pk"))),
        )

    def valid_for(self, instrument: Instrument) -> "CertificateQuerySet":
        """The latest measurement first."""
        valid = self.listed().filter(instrument=instrument).with_status(Certificate.Status.VALID)
        return valid.order_by("-measured_on", "-id")

    def with_status(self, status: str) -> "CertificateQuerySet":
        """Needs the annotations of `listed`."""
        if status == Certificate.Status.WITHDRAWN:
            return self.filter(models.Q(is_withdrawn=True))
        return self.filter(models.Q(is_withdrawn=False, is_replaced=status == Certificate.Status.REPLACED))


class Certificate(Permanent):
    class Status(models.TextChoices):
        VALID = "valid", gettext_lazy("valid")
        REPLACED = "replaced", gettext_lazy("replaced")
        WITHDRAWN = "withdrawn", gettext_lazy("withdrawn")

    number = models.CharField(gettext_lazy("certificate number"), max_length=40, unique=True)
    year = models.PositiveSmallIntegerField()  # that of its `Counter`
    serial = models.PositiveIntegerField()
    issued_on = models.DateField(gettext_lazy("date of issue"), db_index=True)
    session = models.OneToOneField(CalibrationSession, models.PROTECT, related_name="certificate")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="certificates")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    approved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField()
    justifications = ExactJSONField(default=dict)  # by the name of the release check
    public_key = models.CharField(max_length=40, unique=True)

    # Copies from the content, for lists, the public page and drift plots.
    procedure = models.CharField(max_length=60)
    issuer = models.CharField(max_length=200)
    customer_name = models.CharField(max_length=200)
    item_name = models.CharField(max_length=200)
    serial_number = models.CharField(max_length=100)
    measured_on = models.DateField()
    summary = ExactJSONField()  # see certificates.issuing.summary

    stored_content = ExactJSONField()

    objects = CertificateQuerySet.as_manager()

    class Meta:
        verbose_name = gettext_lazy("certificate")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["year", "serial"], name="one_certificate_per_number")]
        indexes = [
            models.Index(fields=["customer_name", "id"], name="certificate_by_customer"),
            models.Index(fields=["procedure", "id"], name="certificate_by_procedure"),
            models.Index(fields=["serial_number", "id"], name="certificate_by_serial_number"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def content(self) -> Content:
        return Content.from_json(self.stored_content)

    @property
    def status(self) -> "Certificate.Status":
        known = self if hasattr(self, "is_replaced") else Certificate.objects.listed().get(pk=self.pk)
        if vars(known)["is_withdrawn"]:
            return self.Status.WITHDRAWN
        return self.Status.REPLACED if vars(known)["is_replaced"] else self.Status.VALID

    @property
    def successor(self) -> "Certificate | None":
        return Certificate.objects.listed().filter(replaces=self).first()

    @property
    def job(self) -> Job | None:
        return Job.objects.filter(task=RENDER_TASK, subject_id=self.pk).first()

    def digest(self) -> str:
        """Kept in the audit trail. What it covers never changes."""
        numbering = [self.number, self.year, self.serial, self.issued_on.isoformat(), self.public_key]
        links = [self.session_id, self.instrument_id, self.replaces_id, self.approved_by_id]
        copies = [self.procedure, self.issuer, self.customer_name, self.item_name, self.serial_number, self.summary]
        times = [utc_text(self.approved_at), self.measured_on.isoformat()]
        covered = [numbering, links, copies, times, self.justifications, self.stored_content]
        return hashlib.sha256(compact_json(covered).encode()).hexdigest()


class CertificateFiles(Permanent):
    """The sealed PDF and the DCC, made once. A test report has no DCC."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="files")
    made_at = models.DateTimeField(default=timezone.now)
    pdf_sha256 = models.CharField(max_length=64)
    dcc_sha256 = models.CharField(max_length=64, blank=True)
    pdf = models.BinaryField()
    dcc = models.BinaryField()

    def __str__(self) -> str:
        return self.pdf_sha256


class Withdrawal(Permanent):
    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="withdrawal")
    withdrawn_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason

    def audited_values(self) -> dict[str, object]:
        return {"by": self.withdrawn_by_id, "at": utc_text(self.withdrawn_at), "reason": self.reason}
