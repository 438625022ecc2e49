import re
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from instruments.models import CalibrationSession, WorkInstruction
from laboratory.formats import comma_is_local
from laboratory.forms import RecordForm
from uncertainty.decimals import shifted
from uncertainty.errors import InputError
from uncertainty.forms import checked_unit
from uncertainty.models.fields import DecimalTextFormField
from uncertainty.reporting.limits import MAX_LENGTH, parse_limits, with_decimal_points
from uncertainty.reporting.terms import JUDGED, RULES, Terms
from uncertainty.text import plain


class DetailsForm(RecordForm):
    class Meta:
        model = CalibrationSession
        fields = CalibrationSession.DETAILS

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].widget = forms.HiddenInput()  # each field is saved before a reason could be typed


class ToleranceForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    limits = forms.CharField(
        label=gettext_lazy("Tolerance"),
        required=False,
        max_length=MAX_LENGTH,
        widget=forms.Textarea({"rows": 3, "spellcheck": "false"}),
        help_text=gettext_lazy(
            "Such as ±5 mg, ±(0.1 % + 2 digits), ±0.05 % of span, −1 … +3 mg or ≥ 425 MPa. You may type +- for ± and "
            ">= for ≥. For limits by range, write a line for each, such as up to 500 g: ±10 mg."
        ),
    )
    name = forms.CharField(label=gettext_lazy("Name of the specification"), max_length=200, required=False)
    rule = forms.ChoiceField(
        label=gettext_lazy("Decision rule"), choices=lambda: [(name, plain(RULES[name])) for name in RULES]
    )
    guard_factor = DecimalTextFormField(label=gettext_lazy("Guard band, as a multiple of U"), initial="1")
    judged = forms.ChoiceField(
        label=gettext_lazy("Where a result is a mean, judge"),
        choices=lambda: [(name, plain(JUDGED[name])) for name in JUDGED],
        required=False,
        help_text=gettext_lazy("Such as of several specimens, or of rising and falling loads. The choice is printed."),
    )
    # The form of release 0.1.0 sent these in place of `limits`.
    lower = DecimalTextFormField(required=False, widget=forms.HiddenInput)
    upper = DecimalTextFormField(required=False, widget=forms.HiddenInput)
    unit = forms.CharField(max_length=30, required=False, widget=forms.HiddenInput)
    relative = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, stored_units: Iterable[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stored_units = tuple(stored_units)

    @staticmethod
    def initial_of(session: CalibrationSession | WorkInstruction) -> dict[str, Any]:
        given = Terms.from_json({"specification": session.specification}).specification
        if given is None:
            return {"based_on": session.version}
        named = {name: getattr(given, name) for name in ("name", "rule", "judged")}
        limits = re.sub(r"(?<=\d)\.(?=\d)", ",", given.written) if comma_is_local() else given.written
        return named | {"limits": limits, "guard_factor": f"{given.guard_factor:f}", "based_on": session.version}

    def clean_limits(self) -> str:
        try:
            limits = with_decimal_points(self.cleaned_data["limits"], comma_is_decimal=comma_is_local())
            bands = parse_limits(limits) if limits else ()
        except InputError as error:
            raise forms.ValidationError(plain(error.problems[0].cause)) from None
        for band in bands:
            for unit in (band.unit, *(term.unit for term in band.terms)):
                checked_unit(unit, *self.stored_units)
        return limits if bands else ""

    def clean_unit(self) -> str:
        return checked_unit(self.cleaned_data["unit"], *self.stored_units)

    def specification(self, session: CalibrationSession | WorkInstruction) -> dict[str, Any] | None:
        """In its stored form; None if no limit is given. Raises InputError."""
        data = self.cleaned_data
        places = -2 if data["relative"] else 0  # from per cent
        ends = {end: shifted(data[end], places) for end in ("lower", "upper") if data[end]}
        if not (data["limits"] or ends):
            return None
        given = {name: data[name] for name in ("name", "limits", "unit", "relative", "rule", "guard_factor")} | ends
        given |= {"judged": data["judged"] or "each", "statement": (session.specification or {}).get("statement")}
        return dict(Terms.from_json({"specification": given}).to_json()["specification"])
