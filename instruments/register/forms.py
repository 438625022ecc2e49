from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy

from instruments.importing.register.wording import read_interval
from instruments.models import Customer, Instrument, IntermediateCheck, OutOfService, Standard
from laboratory.forms import RecordForm, editable_fields
from uncertainty.errors import InputError
from uncertainty.forms import ChecksUnit
from uncertainty.text import plain
from uncertainty.with_unit import number_in


class CustomerForm(RecordForm):
    class Meta:
        model = Customer
        fields = editable_fields(Customer)


class IntervalField(forms.IntegerField):
    """Months, or a text such as `2 years`."""

    widget = forms.TextInput

    def to_python(self, value: Any) -> Any:
        try:
            return super().to_python(read_interval(str(value or "")))
        except InputError as error:
            raise ValidationError(plain(error.problems[0].cause), code="invalid") from None


class InstrumentForm(ChecksUnit, RecordForm):
    class Meta:
        model = Instrument
        fields = editable_fields(Instrument)
        field_classes = {"interval_months": IntervalField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        customers = Customer.objects.values_list("pk", "name")  # far quicker than an object for each
        self.fields["customer"].widget.choices = [("", ""), *customers]


class StandardForm(ChecksUnit, RecordForm):
    own_serial_number = forms.CharField(
        label=gettext_lazy("Calibrated here, as the instrument with serial number"),
        help_text=gettext_lazy("Our own certificates of that instrument then become this standard's."),
        required=False,
    )

    class Meta:
        model = Standard
        fields = editable_fields(Standard, without=["instrument"])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["own_serial_number"] = self.instance.instrument and self.instance.instrument.serial_number

    def clean_own_serial_number(self) -> str:
        serial_number = self.cleaned_data["own_serial_number"]
        if serial_number != (self.initial["own_serial_number"] or ""):
            found = list(Instrument.objects.filter(serial_number=serial_number)[:2])
            if serial_number and len(found) != 1:
                raise ValidationError(
                    gettext_lazy("Exactly one instrument in the register must have this serial number.")
                )
            self.instance.instrument = found[0] if serial_number else None
        return str(serial_number)


class OutOfServiceForm(RecordForm):
    class Meta:
        model = OutOfService
        fields = editable_fields(OutOfService, without=["standard"])


class CheckForm(RecordForm):
    class Meta:
        model = IntermediateCheck
        fields = editable_fields(IntermediateCheck, without=["standard"])

    def clean(self) -> None:
        super().clean()
        try:
            deviation, limit = (
                Decimal(number_in(self.instance.unit, self.cleaned_data.get(name), difference=True))
                for name in ("deviation", "limit")
            )
        except InputError:  # one is blank, or has an error of its own
            return
        if self.cleaned_data["passed"] and abs(deviation) > abs(limit):
            self.add_error("passed", gettext_lazy("The deviation is larger than allowed."))
