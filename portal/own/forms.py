from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import F, Q
from django.utils.formats import date_format
from django.utils.translation import gettext, gettext_lazy

from instruments.models import Customer, Instrument
from laboratory.forms import LinesInput
from orders.receiving.services import MAX_ITEMS
from portal.own.lookup import instruments_of

NOT_AVAILABLE = gettext_lazy("One of these instruments is on an order already, or no longer yours. Choose again.")


class SearchForm(forms.Form):
    q = forms.CharField(label=gettext_lazy("Search"), max_length=100, required=False, widget=forms.SearchInput)

    @property
    def text(self) -> str:
        return self.cleaned_data["q"] if self.is_valid() else ""


class InstrumentsField(forms.ModelMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def clean(self, value: Any) -> Any:
        try:
            return super().clean(value)
        except OverflowError:  # an id beyond SQLite's integers
            raise ValidationError(NOT_AVAILABLE) from None

    def label_from_instance(self, obj: Instrument) -> str:
        due = gettext("due %(day)s") % {"day": date_format(obj.due_on, "SHORT_DATE_FORMAT")} if obj.due_on else ""
        return " · ".join(filter(None, (str(obj), obj.asset_number, due)))


class RequestForm(forms.Form):
    instruments = InstrumentsField(
        None,
        label=gettext_lazy("Instruments"),
        error_messages={"invalid_choice": NOT_AVAILABLE, "required": gettext_lazy("Choose at least one instrument.")},
    )
    reference = forms.CharField(
        label=gettext_lazy("Your reference"),
        max_length=100,
        required=False,
        help_text=gettext_lazy("Printed on the certificates as the order number."),
    )
    notes = forms.CharField(
        label=gettext_lazy("Message to the laboratory"), max_length=2000, required=False, widget=LinesInput({"rows": 3})
    )

    def __init__(self, *args: Any, customer: Customer, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        free = instruments_of(customer).filter(Q(is_on_order=False), in_use=True)
        self.available = free.order_by(F("due_on").asc(nulls_last=True), "id")
        cast(InstrumentsField, self.fields["instruments"]).queryset = self.available

    def clean_instruments(self) -> list[Instrument]:
        chosen = list(self.cleaned_data["instruments"])
        if len(chosen) > MAX_ITEMS:
            raise ValidationError(gettext("An order takes at most %(limit)s instruments.") % {"limit": MAX_ITEMS})
        return chosen
