"""Customers and their instruments."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from laboratory.models.base import Record
from laboratory.models.profile import COUNTRY_CODE
from uncertainty.models.fields import DecimalTextField
from uncertainty.procedures import procedure_choices
from uncertainty.procedures.base.bench import Item


def above_zero(stored: str) -> None:
    if Decimal(stored) <= 0:
        raise ValidationError(_("Give a number above zero."), code="min_value")


class Customer(Record):
    name = models.CharField(_("name"), max_length=200, db_index=True)
    code = models.CharField(_("customer number"), max_length=50, blank=True)
    address = models.TextField(_("address"), max_length=500, blank=True)
    country = models.CharField(_("country code"), max_length=2, blank=True, validators=[COUNTRY_CODE])
    contact = models.CharField(_("contact"), max_length=150, blank=True)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    class Meta:
        verbose_name = _("customer")
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])


class Instrument(Record):
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="instruments", verbose_name=_("customer"))
    name = models.CharField(_("description"), max_length=200, help_text=_("As printed on the certificate."))
    manufacturer = models.CharField(_("manufacturer"), max_length=200, blank=True)
    model = models.CharField(_("model"), max_length=200, blank=True)
    serial_number = models.CharField(_("serial number"), max_length=100, db_index=True)
    asset_number = models.CharField(_("inventory number"), max_length=100, blank=True)
    location = models.CharField(_("location"), max_length=200, blank=True)
    procedure = models.CharField(_("usual method"), max_length=60, choices=procedure_choices, blank=True)
    unit = models.CharField(_("unit"), max_length=30, blank=True, help_text=_("Of the capacity, such as g or kN."))
    capacity = DecimalTextField(_("capacity"), blank=True, validators=[above_zero])
    resolution = DecimalTextField(_("resolution"), blank=True, validators=[above_zero])
    interval_months = models.PositiveSmallIntegerField(
        _("calibration interval in months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
    )
    due_on = models.DateField(_("next calibration due"), null=True, blank=True, db_index=True)
    in_use = models.BooleanField(_("in use"), default=True)
    notes = models.TextField(_("notes"), max_length=2000, blank=True)

    class Meta:
        verbose_name = _("instrument")
        ordering = ["-id"]
        indexes = [models.Index(fields=["name", "id"], name="instrument_by_name")]

    def __str__(self) -> str:
        return f"{self.name} · {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    @property
    def item(self) -> Item:
        capacity, resolution = (Decimal(stored) if stored else None for stored in (self.capacity, self.resolution))
        return Item(unit=self.unit, capacity=capacity, resolution=resolution)
