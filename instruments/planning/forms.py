from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy

from instruments.models import Standard
from laboratory.forms import DateInput


class StandardsField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj} ({obj.unit})"


class StandardsForm(forms.Form):
    standards = StandardsField(Standard.objects.all(), label=gettext_lazy("Standards"), required=False)

    @property
    def chosen(self) -> list[Standard]:
        standards: QuerySet[Standard] = self.cleaned_data["standards"]
        return list(standards)


class OpeningForm(StandardsForm):
    measured_on = forms.DateField(label=gettext_lazy("Measured on"), widget=DateInput)
    order_number = forms.CharField(label=gettext_lazy("Order number"), max_length=100, required=False)

    field_order = ["measured_on", "order_number"]


class PlanForm(StandardsForm):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    lay_out = forms.BooleanField(
        label=gettext_lazy("Lay out again each table that has no readings yet"), required=False
    )
