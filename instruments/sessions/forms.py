import json
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.html import format_html
from django.utils.translation import gettext_lazy

from instruments.importing import read_cell
from instruments.models import CalibrationSession, Standard
from instruments.sheet.wording import choices_of, label_html, typed_text
from laboratory.formats import comma_is_local
from laboratory.forms import DateInput, RecordForm
from uncertainty.decimals import shifted
from uncertainty.errors import InputError
from uncertainty.models.fields import DecimalTextFormField
from uncertainty.presentation.wording import say_once
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.reporting.terms import RULES, Specification, Terms
from uncertainty.text import plain


class DeclaredForm(forms.Form):
    """A form of a procedure's own fields. `cells` is what was filled in, in stored form."""

    def __init__(
        self,
        *args: Any,
        declared: Sequence[Field],
        parameters: Mapping[str, str],
        given: Cells | None = None,
        **kw: Any,
    ) -> None:
        super().__init__(*args, **kw)
        self.declared, self.parameters, self.cells = declared, dict(parameters), Cells()
        for one in declared:
            choices = choices_of(one)
            field = forms.ChoiceField(choices=list(choices.items())) if choices else forms.CharField()
            field.label, field.required = label_html(one, parameters), False
            field.help_text = format_html("{}", say_once(one.help)) if one.help else ""
            field.widget.attrs |= {"data-name": one.name, "data-default": one.default or "", "autocomplete": "off"}
            if one.when:
                field.widget.attrs["data-when"] = json.dumps(dict(one.when))
            if not choices:
                field.widget.attrs["placeholder"] = typed_text(one, one.default or "")
            self.fields[one.name] = field
            self.initial[one.name] = typed_text(one, (given or {}).get(one.name, ""))

    def clean(self) -> None:
        # Words first, since a number may be written with a unit that one of them names.
        for one in sorted(self.declared, key=lambda one: one.numeric):
            try:
                text = self.cleaned_data.get(one.name, "")
                if cell := read_cell(one, text, self.parameters | self.cells, comma_is_decimal=comma_is_local()):
                    self.cells[one.name] = cell
            except InputError as error:
                self.add_error(one.name, plain(error.problems[0].cause))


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


class DetailsForm(RecordForm):
    class Meta:
        model = CalibrationSession
        fields = CalibrationSession.DETAILS


class ToleranceForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    lower = DecimalTextFormField(
        label=gettext_lazy("Lower limit"), required=False, help_text=gettext_lazy("With its sign, such as −0.5.")
    )
    upper = DecimalTextFormField(label=gettext_lazy("Upper limit"), required=False)
    unit = forms.CharField(
        label=gettext_lazy("Unit"),
        max_length=30,
        required=False,
        help_text=gettext_lazy("Blank for the unit of the results."),
    )
    name = forms.CharField(label=gettext_lazy("Name of the specification"), max_length=200, required=False)
    rule = forms.ChoiceField(
        label=gettext_lazy("Decision rule"), choices=lambda: [(name, plain(RULES[name])) for name in RULES]
    )
    guard_factor = DecimalTextFormField(label=gettext_lazy("Guard band, as a multiple of U"), initial="1")
    relative = forms.BooleanField(
        label=gettext_lazy("The limits are in % of each load or reference value"), required=False
    )

    @staticmethod
    def initial_of(session: CalibrationSession) -> dict[str, Any]:
        stored = dict(session.specification or {})
        if stored.get("relative"):
            stored |= {end: shifted(stored[end], 2) for end in ("lower", "upper") if stored[end] is not None}
        return stored | {"based_on": session.version}

    def specification(self) -> dict[str, Any] | None:
        """In its stored form; None if no limit is given. Raises InputError."""
        data = self.cleaned_data
        lower, upper = (
            Decimal(shifted(data[end], -2 * data["relative"])) if data[end] else None for end in ("lower", "upper")
        )
        if lower is None and upper is None:
            return None
        named = {name: data[name] for name in ("name", "unit", "rule", "relative")}
        specification = Specification(lower=lower, upper=upper, guard_factor=Decimal(data["guard_factor"]), **named)
        return dict(Terms(specification=specification).to_json()["specification"])
