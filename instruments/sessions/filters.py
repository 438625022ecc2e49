from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy

from instruments.models import CalibrationSession, Instrument
from instruments.register.filters import InstrumentFilter
from laboratory.lists import IntegerFilter, ListFilter, choice_filter, containing
from uncertainty.procedures import procedure_choices


class SessionFilter(ListFilter):
    sort_fields = ("id", "measured_on")

    procedure = choice_filter(gettext_lazy("Method"), procedure_choices)
    status = choice_filter(gettext_lazy("Status"), lambda: CalibrationSession.Status.choices)
    instrument = IntegerFilter(widget=forms.HiddenInput)

    def search(self, rows: QuerySet[CalibrationSession], _name: str, text: str) -> QuerySet[CalibrationSession]:
        return rows.filter(instrument__in=Instrument.objects.filter(containing(text, InstrumentFilter.search_fields)))
