from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy

from instruments.models import Instrument
from instruments.register.lists import NOTICE
from laboratory.lists import CheckboxFilter, IntegerFilter, ListFilter, choice_filter
from laboratory.models import Laboratory
from uncertainty.procedures import procedure_choices


class CustomerFilter(ListFilter):
    search_fields = ("name", "code")
    sort_fields = ("name", "code", "country")


class InstrumentFilter(ListFilter):
    search_fields = ("serial_number", "asset_number", "name")
    sort_fields = ("name", "serial_number", "due_on")

    procedure = choice_filter(gettext_lazy("Method"), procedure_choices)
    due = CheckboxFilter(label=gettext_lazy("Falling due"), method="falling_due")
    customer = IntegerFilter(widget=forms.HiddenInput)

    def falling_due(self, rows: QuerySet[Instrument], _name: str, ticked: bool) -> QuerySet[Instrument]:
        if not ticked:
            return rows
        return rows.filter(in_use=True, due_on__lte=Laboratory.current().today() + NOTICE).order_by("due_on")


class StandardFilter(ListFilter):
    search_fields = ("name", "serial_number")
    sort_fields = ("name", "serial_number", "valid_until")
