from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy

from laboratory.audit.actions import ACTIONS
from laboratory.forms import DateInput
from laboratory.models import AuditEntry, User

_YEARS = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))]


def _choices(labels: dict[str, Any]) -> list[tuple[str, str]]:
    named = [(name, capfirst(str(label)) or "") for name, label in labels.items()]
    return [("", str(gettext_lazy("all"))), *sorted(named, key=lambda choice: choice[1])]


def _subject_types() -> list[tuple[str, str]]:
    audited = [model for model in apps.get_models() if hasattr(model, "get_absolute_url")]
    return _choices({model._meta.label_lower: model._meta.verbose_name for model in audited})


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), timezone.get_current_timezone())


class TrailFilter(forms.Form):
    text = forms.CharField(label=gettext_lazy("Name or reason"), max_length=100, required=False)
    actor = forms.ModelChoiceField(
        User.objects.all(), label=gettext_lazy("Who"), empty_label=gettext_lazy("all"), required=False
    )
    action = forms.ChoiceField(label=gettext_lazy("What"), choices=lambda: _choices(ACTIONS), required=False)
    subject_type = forms.CharField(label=gettext_lazy("Kind of record"), max_length=60, required=False)
    subject_id = forms.IntegerField(widget=forms.HiddenInput, required=False)
    since = forms.DateField(label=gettext_lazy("First day"), widget=DateInput, validators=_YEARS, required=False)
    until = forms.DateField(label=gettext_lazy("Last day"), widget=DateInput, validators=_YEARS, required=False)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.fields["subject_type"].widget = forms.Select(choices=_subject_types())

    def entries(self) -> QuerySet[AuditEntry]:
        if not self.is_valid():
            return AuditEntry.objects.none()
        chosen = {name: value for name, value in self.cleaned_data.items() if value}
        entries = AuditEntry.objects.all()
        if text := chosen.pop("text", ""):
            entries = entries.filter(Q(subject_name__icontains=text) | Q(reason__icontains=text))
        if since := chosen.pop("since", None):
            entries = entries.filter(at__gte=_midnight(since))
        if until := chosen.pop("until", None):
            entries = entries.filter(at__lt=_midnight(until + timedelta(1)))
        return entries.filter(**chosen)
