"""Reference standards, their certificates, and what happened to them in between."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from instruments.models.register import Instrument
from laboratory.models import StoredFile, User
from laboratory.models.base import ExactJSONField, Record
from uncertainty.models.fields import DecimalTextField
from uncertainty.procedures.base.bench import CERTIFIED_VALUES, Reference
from uncertainty.procedures.base.calibration import clean_rows
from uncertainty.procedures.base.declaration import Cells, with_defaults


class Standard(Record):
    name = models.CharField(_("description"), max_length=200, help_text=_("As printed on the certificate."))
    manufacturer = models.CharField(_("manufacturer"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100)
    unit = models.CharField(_("unit"), max_length=30, help_text=_("Of its certified values, such as g or kN."))
    accuracy_class = models.CharField(_("accuracy class"), max_length=20, blank=True)
    range_min = DecimalTextField(_("range from"), blank=True)
    range_max = DecimalTextField(_("range to"), blank=True)
    instrument = models.OneToOneField(
        Instrument,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="standard",
        verbose_name=_("calibrated here as"),
        help_text=_("If this laboratory calibrates it, the instrument under which it is registered."),
    )
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    class Meta:
        verbose_name = _("standard")
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return f"{self.name} · {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.pk])

    def clean(self) -> None:
        try:
            reversed_range = Decimal(self.range_min) > Decimal(self.range_max)
        except ArithmeticError:  # an end is blank, or has an error of its own
            return
        if reversed_range:
            raise ValidationError({"range_max": _("The range ends below its start.")})

    def certificate_on(self, day: date) -> "StandardCertificate | None":
        """The latest certificate as of that day, in date or not."""
        known = [certificate for certificate in self.certificates.all() if certificate.calibrated_on <= day]
        return max(known, key=lambda certificate: (certificate.calibrated_on, certificate.pk), default=None)

    def in_service_on(self, day: date) -> bool:
        return not any(period.covers(day) for period in self.out_of_service.all())


class StandardCertificate(Record):
    standard = models.ForeignKey(Standard, models.PROTECT, related_name="certificates", verbose_name=_("standard"))
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issued by"), max_length=200)
    traceable_to = models.CharField(
        _("traceable to"), max_length=200, blank=True, help_text=_("The national standard or institute.")
    )
    calibrated_on = models.DateField(_("calibrated on"))
    valid_until = models.DateField(_("valid until"), db_index=True)
    values = ExactJSONField(_("certified values"), default=list)  # rows of CERTIFIED_VALUES, in the standard's unit
    file = models.ForeignKey(
        StoredFile, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("file")
    )
    # Set if it is one of our own certificates.
    session = models.OneToOneField(
        "CalibrationSession", models.PROTECT, null=True, editable=False, related_name="standard_certificate"
    )

    class Meta:
        verbose_name = _("certificate of a standard")
        ordering = ["-calibrated_on", "-id"]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.standard_id])

    def clean(self) -> None:
        if self.calibrated_on and self.valid_until and self.valid_until < self.calibrated_on:
            raise ValidationError({"valid_until": _("This lies before the day of calibration.")})

    def in_date_on(self, day: date) -> bool:
        return self.calibrated_on <= day <= self.valid_until

    @property
    def values_with_blanks(self) -> list[Cells]:
        """The certified values, each row with every column."""
        return [{column.name: row.get(column.name, "") for column in CERTIFIED_VALUES.columns} for row in self.values]

    @property
    def reference(self) -> Reference:
        rows = clean_rows(CERTIFIED_VALUES, [with_defaults(CERTIFIED_VALUES.columns, row) for row in self.values])
        standard = self.standard
        return Reference(name=standard.name, unit=standard.unit, accuracy_class=standard.accuracy_class, values=rows)


class OutOfService(Record):
    """Days on which a standard could not be trusted, both ends included. It may be entered after the fact."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="out_of_service", verbose_name=_("standard"))
    since = models.DateField(_("first day"))
    until = models.DateField(_("last day"), null=True, blank=True)
    cause = models.CharField(_("cause"), max_length=500)

    class Meta:
        verbose_name = _("time out of service")
        ordering = ["-since"]

    def __str__(self) -> str:
        return f"{self.standard} · {self.since}"

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.standard_id])

    def clean(self) -> None:
        if self.since and self.until and self.until < self.since:
            raise ValidationError({"until": _("This lies before the first day.")})

    def covers(self, day: date) -> bool:
        return self.since <= day and (self.until is None or day <= self.until)


class IntermediateCheck(Record):
    """ISO/IEC 17025 6.4.10."""

    standard = models.ForeignKey(Standard, models.PROTECT, related_name="checks", verbose_name=_("standard"))
    checked_on = models.DateField(_("checked on"))
    checked_by = models.ForeignKey(User, models.PROTECT, editable=False, related_name="+", verbose_name=_("checked by"))
    description = models.CharField(_("what was checked"), max_length=500)
    deviation = DecimalTextField(_("deviation found"), blank=True)
    limit = DecimalTextField(_("largest deviation allowed"), blank=True)
    passed = models.BooleanField(_("passed"), default=True)

    class Meta:
        verbose_name = _("intermediate check")
        ordering = ["-checked_on", "-id"]

    def __str__(self) -> str:
        return f"{self.standard} · {self.checked_on}"

    def get_absolute_url(self) -> str:
        return reverse("standard", args=[self.standard_id])
