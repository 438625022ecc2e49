"""The laboratory itself: one row."""

from datetime import date
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laboratory.models.base import Record

COUNTRY_CODE = RegexValidator(r"^[A-Z]{2}\Z", _("Give two capital letters, such as IT or DE."))


class CertificateFormat(models.TextChoices):
    SIT = "sit", _("SIT (Italian and English)")
    DKD = "dkd", _("DKD (German and English)")


class Laboratory(Record):
    secret_fields = ("seal",)

    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=500)
    country = models.CharField(_("country code"), max_length=2, blank=True, validators=[COUNTRY_CODE])
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    head = models.CharField(_("head of the laboratory"), max_length=150, blank=True)
    time_zone = models.CharField(_("time zone"), max_length=64, default="UTC")
    public_url = models.URLField(
        _("public address"), blank=True, help_text=_("The QR code of a certificate leads to this address.")
    )
    certificate_format = models.CharField(
        _("certificate format"), max_length=3, choices=CertificateFormat, default=CertificateFormat.SIT
    )
    number_prefix = models.CharField(
        _("prefix of certificate numbers"),
        max_length=12,
        blank=True,
        validators=[RegexValidator(r"^[A-Za-z0-9-]*\Z", _("Use letters, digits and hyphens only."))],
    )
    logo = models.ForeignKey(
        "StoredFile", models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("logo")
    )
    is_accredited = models.BooleanField(_("accredited"), default=False)
    accreditation_body = models.CharField(_("accreditation body"), max_length=100, blank=True)
    accreditation_number = models.CharField(_("accreditation number"), max_length=50, blank=True)
    accreditation_mark = models.ForeignKey(
        "StoredFile", models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("accreditation mark")
    )
    seal = models.TextField(_("seal"), blank=True, editable=False)  # the sealing key, encrypted
    is_demo = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("laboratory")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("laboratory")

    @classmethod
    def current(cls) -> "Laboratory":
        return cls.objects.get(pk=1)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    @property
    def base_url(self) -> str:
        return (settings.PUBLIC_URL or self.public_url).rstrip("/")

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)
