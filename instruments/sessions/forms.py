from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from instruments.models import CalibrationSession
from laboratory.forms import RecordForm
from uncertainty.decimals import shifted
from uncertainty.models.fields import DecimalTextFormField
from uncertainty.reporting.terms import RULES, Specification, Terms
from uncertainty.text import plain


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
        places = -2 if data["relative"] else 0  # from per cent
        lower, upper = (Decimal(shifted(data[end], places)) if data[end] else None for end in ("lower", "upper"))
        if lower is None and upper is None:
            return None
        named = {name: data[name] for name in ("name", "unit", "rule", "relative")}
        specification = Specification(lower=lower, upper=upper, guard_factor=Decimal(data["guard_factor"]), **named)
        return dict(Terms(specification=specification).to_json()["specification"])
