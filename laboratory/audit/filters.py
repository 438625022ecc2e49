from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.http import QueryDict
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy
from django_filters import CharFilter, DateFilter, ModelChoiceFilter

from laboratory.audit.actions import ACTIONS
from laboratory.forms import DateInput
from laboratory.lists import IntegerFilter, StrictFilterSet, choice_filter, containing
from laboratory.models import AuditEntry, User

_YEARS = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


def _sorted_choices(labels: dict[str, Any]) -> list[tuple[str, str]]:
    named = [(name, capfirst(str(label)) or "") for name, label in labels.items()]
    return sorted(named, key=lambda choice: choice[1])


def _subject_types() -> list[tuple[str, str]]:
    audited = [model for model in apps.get_models() if hasattr(model, "get_absolute_url")]
    labels = {model._meta.label_lower: model._meta.verbose_name for model in audited}
    return [("", gettext("all")), *_sorted_choices(labels)]


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), timezone.get_current_timezone())


class TrailFilter(StrictFilterSet):
    text = CharFilter(label=gettext_lazy("Name or reason"), max_length=100, method="search")
    actor = ModelChoiceFilter(queryset=User.objects.all(), label=gettext_lazy("Who"), empty_label=gettext_lazy("all"))
    action = choice_filter(gettext_lazy("What"), lambda: _sorted_choices(ACTIONS))
    # Not a choice: the address may name a kind that the list does not offer, such as a token.
    subject_type = CharFilter(label=gettext_lazy("Kind of record"), max_length=60)
    subject_id = IntegerFilter(widget=forms.HiddenInput)
    since = DateFilter(label=gettext_lazy("First day"), widget=DateInput, validators=_YEARS, method="from_day")
    until = DateFilter(label=gettext_lazy("Last day"), widget=DateInput, validators=_YEARS, method="up_to_day")

    def __init__(self, query: QueryDict) -> None:
        super().__init__(query, AuditEntry.objects.all())
        self.form.fields["subject_type"].widget = forms.Select(choices=_subject_types())

    def search(self, entries: QuerySet[AuditEntry], _name: str, text: str) -> QuerySet[AuditEntry]:
        return entries.filter(containing(text, ("subject_name", "reason")))

    def from_day(self, entries: QuerySet[AuditEntry], _name: str, day: date) -> QuerySet[AuditEntry]:
        return entries.filter(at__gte=_midnight(day))

    def up_to_day(self, entries: QuerySet[AuditEntry], _name: str, day: date) -> QuerySet[AuditEntry]:
        return entries.filter(at__lt=_midnight(day + timedelta(1)))
