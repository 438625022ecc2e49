"""What the register's lists filter and sort by."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Max, QuerySet
from django.utils.translation import gettext_lazy

from instruments.models import CalibrationSession, Instrument, Standard
from laboratory.lists import ListForm, containing, optional_choice
from laboratory.models import Laboratory
from uncertainty.procedures import procedure_choices

# Something falls due this long before its date.
NOTICE = timedelta(days=60)


def listed_sessions() -> QuerySet[CalibrationSession]:
    """A sheet before adjustment is reached from its calibration."""
    return CalibrationSession.objects.filter(as_found_for=None).prefetch_related("instrument__customer")


def listed_standards() -> QuerySet[Standard]:
    return Standard.objects.annotate(valid_until=Max("certificates__valid_until")).order_by("name", "id")


def standards_due(today: date) -> QuerySet[Standard]:
    """Without those that are out of service for good."""
    due = listed_standards().filter(valid_until__lte=today + NOTICE)  # type: ignore[misc]
    retired = Standard.objects.filter(out_of_service__since__lte=today, out_of_service__until=None)
    return due.exclude(pk__in=retired).order_by("valid_until")


def instruments_due(today: date) -> QuerySet[Instrument]:
    due = Instrument.objects.filter(in_use=True, due_on__lte=today + NOTICE)
    return due.select_related("customer").order_by("due_on")


class CustomerList(ListForm):
    searched = ("name", "code")
    orders = ("name", "code", "country")


class InstrumentList(ListForm):
    searched = ("serial_number", "asset_number", "name")
    orders = ("name", "serial_number", "due_on")

    procedure = optional_choice(gettext_lazy("Method"), procedure_choices)
    due = forms.BooleanField(label=gettext_lazy("Falling due"), required=False)
    customer = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def narrowed(self, rows: Any, name: str, value: Any) -> QuerySet[Any]:
        if name == "due":
            return rows.filter(in_use=True, due_on__lte=Laboratory.current().today() + NOTICE).order_by("due_on")
        return super().narrowed(rows, name, value)


class StandardList(ListForm):
    searched = ("name", "serial_number")
    orders = ("name", "serial_number", "valid_until")


class SessionList(ListForm):
    orders = ("id", "measured_on")

    procedure = optional_choice(gettext_lazy("Method"), procedure_choices)
    status = optional_choice(gettext_lazy("Status"), lambda: CalibrationSession.Status.choices)
    instrument = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def matching(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        return rows.filter(instrument__in=Instrument.objects.filter(containing(text, InstrumentList.searched)))
