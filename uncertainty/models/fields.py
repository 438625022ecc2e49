"""Fields that keep a number as the digits that were written."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from laboratory.formats import comma_is_local
from uncertainty.errors import InputError
from uncertainty.text import _, plain
from uncertainty.with_unit import number_in, split_unit


def _stored(written: object, unit: str, *, difference: bool = False, comma_is_decimal: bool = False) -> str:
    try:
        return number_in(unit, written, difference=difference, comma_is_decimal=comma_is_decimal)
    except InputError as error:
        raise ValidationError(str(error), code="invalid") from None


class DecimalTextFormField(forms.CharField):
    """Takes comma and point. `1,234` is read as a decimal only in a language that writes decimals so."""

    def __init__(self, *args: Any, takes_unit: bool = False, **kwargs: Any) -> None:
        self.takes_unit = takes_unit  # which stays with the number, for the model to convert
        super().__init__(*args, **kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "text" if self.takes_unit else "decimal", "autocomplete": "off", "class": "number"}

    def prepare_value(self, value: Any) -> Any:
        plain = isinstance(value, str) and "," not in value and value.count(".") == 1
        return value.replace(".", ",") if plain and comma_is_local() else value

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        number, unit = split_unit(text)
        if unit and not self.takes_unit:
            raise ValidationError(plain(_("Write the number alone, without “%(unit)s”.", unit=unit)), code="invalid")
        return f"{_stored(number, '', comma_is_decimal=comma_is_local())} {unit}".strip() if text else ""


class DecimalTextField(models.CharField):
    """A number that is written with a unit is converted to the record's `unit`, or to the field's own."""

    def __init__(self, *args: Any, unit: str = "", difference: bool = False, **kwargs: Any) -> None:
        self.unit, self.difference = unit, difference
        super().__init__(*args, **kwargs | {"max_length": 90})

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        if value in (None, ""):
            return super().clean("", model_instance)
        unit = self.unit or getattr(model_instance, "unit", "")
        return super().clean(_stored(value, unit, difference=self.difference), model_instance)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        own: dict[str, Any] = {"form_class": DecimalTextFormField, "takes_unit": True}
        return super().formfield(*args, **own | kwargs)
