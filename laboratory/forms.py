"""Base classes and error handling for forms. A form with an error keeps all that was typed."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_lazy

from laboratory.changes.snapshots import with_plain_newlines
from laboratory.errors import Forbidden, Refused, StaleRecord


def editable_fields(model: type[Model], *, without: Collection[str] = ()) -> list[str]:
    fields = model._meta.fields
    return [field.name for field in fields if field.editable and not field.primary_key and field.name not in without]


class DateInput(forms.DateInput):
    """The browser shows it in the local order and sends ISO 8601."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class LinesInput(forms.Textarea):
    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return with_plain_newlines(super().value_from_datadict(data, files, name))


class RecordForm(forms.ModelForm):
    """Carries the version that an edit is based on, and asks for a reason. Give `change_reason` to the service."""

    based_on = forms.IntegerField(widget=forms.HiddenInput, required=False)
    reason = forms.CharField(label=gettext_lazy("Reason for the change"), max_length=500, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["based_on"] = self.instance.version
        reason = self.fields.pop("reason", None)
        if reason and not self.instance._state.adding:
            self.fields["reason"] = reason
        for field in self.fields.values():
            if isinstance(field, forms.DateField):
                field.widget = DateInput()
            elif isinstance(field.widget, forms.Textarea):
                field.widget = LinesInput(field.widget.attrs | {"rows": 3})

    def clean_based_on(self) -> int:
        self.instance.version = self.cleaned_data["based_on"] or 0
        return int(self.instance.version)

    @property
    def change_reason(self) -> str:
        return str(self.cleaned_data.get("reason", ""))

    def show_newer(self, error: StaleRecord) -> None:
        """Shows the other person's values beside the typed ones. Sending the form again then replaces them."""
        self.add_error(None, str(error))
        for field in error.current._meta.concrete_fields:
            theirs = field.value_from_object(error.current)
            if field.name in self.fields and theirs != field.value_from_object(self.instance):
                shown = getattr(error.current, field.name)
                self.add_error(
                    field.name, gettext("Now stored: %(value)s") % {"value": "–" if shown in ("", None) else shown}
                )
        data: Any = copy(self.data)
        data[self.add_prefix("based_on")] = str(error.current.version)
        self.data = data


@contextmanager
def refusals_shown_on(form: forms.BaseForm) -> Iterator[None]:
    """Puts a service's refusal on a validated form. Return the redirect from inside the block."""
    try:
        yield
    except Forbidden:
        raise
    except Refused as error:
        if isinstance(error, StaleRecord) and isinstance(form, RecordForm):
            form.show_newer(error)
        else:
            form.add_error(None, str(error))
    except ValidationError as error:
        for name, messages in error.update_error_dict({}).items():
            named = name in form.fields or name == "__all__"
            form.add_error(
                name if name in form.fields else None,
                messages
                if named
                else [ValidationError(f"{capfirst(name)}: {text}") for one in messages for text in one],
            )
