"""Fields that keep a number as the digits that were written."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models

from laboratory.formats import comma_is_local
from uncertainty.decimals import decimal_text
from uncertainty.errors import InputError


def _stored(written: object, *, comma_is_decimal: bool = False) -> str:
    try:
        return decimal_text(written, comma_is_decimal=comma_is_decimal)
    except InputError as error:
        raise ValidationError(str(error), code="invalid") from None


class DecimalTextFormField(forms.CharField):
    """Takes comma and point. `1,234` is read as a decimal only in a language that writes decimals so."""

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off", "class": "number"}

    def prepare_value(self, value: Any) -> Any:
        plain = isinstance(value, str) and "," not in value and value.count(".") == 1
        return value.replace(".", ",") if plain and comma_is_local() else value

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        return _stored(text, comma_is_decimal=comma_is_local()) if text else ""


class DecimalTextField(models.CharField):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"max_length": 90})

    def clean(self, value: Any, model_instance: models.Model | None) -> Any:
        return super().clean("" if value in (None, "") else _stored(value), model_instance)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": DecimalTextFormField} | kwargs)
