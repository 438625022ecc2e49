"""Customers and their instruments."""

from collections.abc import Collection
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy

from laboratory.models.base import Record
from laboratory.models.profile import COUNTRY_CODE
from uncertainty.models.fields import DecimalTextField
from uncertainty.procedures import procedure_choices
from uncertainty.procedures.base.bench import Item
from uncertainty.with_unit import is_known_unit, split_unit


def above_zero(stored: str) -> None:
    if Decimal(stored) <= 0:
        raise ValidationError(gettext_lazy("Give a number above zero."), code="min_value")


class Customer(Record):
    name = models.CharField(gettext_lazy("name"), max_length=200, db_index=True)
    code = models.CharField(gettext_lazy("customer number"), max_length=50, blank=True)
    address = models.TextField(gettext_lazy("address"), max_length=500, blank=True)
    country = models.CharField(gettext_lazy("country code"), max_length=2, blank=True, validators=[COUNTRY_CODE])
    contact = models.CharField(gettext_lazy("contact"), max_length=150, blank=True)
    email = models.EmailField(gettext_lazy("e-mail"), blank=True)
    phone = models.CharField(gettext_lazy("telephone"), max_length=50, blank=True)
    notes = models.TextField(gettext_lazy("notes"), max_length=2000, blank=True)

    class Meta:
        verbose_name = gettext_lazy("customer")
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])


class Instrument(Record):
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="instruments", verbose_name=gettext_lazy("customer")
    )
    name = models.CharField(
        gettext_lazy("description"), max_length=200, help_text=gettext_lazy("As printed on the certificate.")
    )
    manufacturer = models.CharField(gettext_lazy("manufacturer"), max_length=200, blank=True)
    model = models.CharField(gettext_lazy("model"), max_length=200, blank=True)
    serial_number = models.CharField(gettext_lazy("serial number"), max_length=100, db_index=True)
    asset_number = models.CharField(gettext_lazy("inventory number"), max_length=100, blank=True)
    location = models.CharField(gettext_lazy("location"), max_length=200, blank=True)
    procedure = models.CharField(gettext_lazy("usual method"), max_length=60, choices=procedure_choices, blank=True)
    unit = models.CharField(
        gettext_lazy("unit"), max_length=30, blank=True, help_text=gettext_lazy("Of the capacity, such as g or kN.")
    )
    capacity = DecimalTextField(gettext_lazy("capacity"), blank=True, validators=[above_zero])
    resolution = DecimalTextField(gettext_lazy("resolution"), difference=True, blank=True, validators=[above_zero])
    interval_months = models.PositiveSmallIntegerField(
        gettext_lazy("calibration interval in months"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
    )
    due_on = models.DateField(gettext_lazy("next calibration due"), null=True, blank=True, db_index=True)
    in_use = models.BooleanField(gettext_lazy("in use"), default=True)
    notes = models.TextField(gettext_lazy("notes"), max_length=2000, blank=True)

    class Meta:
        verbose_name = gettext_lazy("instrument")
        ordering = ["-id"]
        indexes = [models.Index(fields=["name", "id"], name="instrument_by_name")]

    def __str__(self) -> str:
        return f"{self.name} · {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("instrument", args=[self.pk])

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """Without a unit, that of the capacity and resolution is taken, unless one of them is a bare number."""
        units = [split_unit(figure)[1] for figure in (self.capacity, self.resolution) if figure]
        if not self.unit and units and all(map(is_known_unit, units)):
            self.unit = units[0]
        super().clean_fields(exclude)

    @property
    def item(self) -> Item:
        capacity, resolution = (Decimal(stored) if stored else None for stored in (self.capacity, self.resolution))
        return Item(unit=self.unit, capacity=capacity, resolution=resolution)
