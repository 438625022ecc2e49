import json
from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy

from instruments.importing import read_cell
from instruments.sheet.display import choices_of, label_html, typed_text
from laboratory.formats import comma_is_local
from uncertainty.errors import InputError
from uncertainty.presentation.wording import say_once
from uncertainty.procedures.base.declaration import Cells, Field
from uncertainty.text import plain
from uncertainty.units import parse_unit


class RemovalForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(label=gettext_lazy("Reason for removing it"), max_length=500, required=False)


class _Select(forms.Select):
    """A blank that stands for the default is shown as that, but not offered beside it."""

    def create_option(self, name: str, value: Any, label: Any, *args: Any, **kw: Any) -> dict[str, Any]:
        option = super().create_option(name, value, label, *args, **kw)
        option["attrs"]["hidden"] = bool(label and not value)
        return option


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
            field = forms.ChoiceField(choices=list(choices.items()), widget=_Select) if choices else forms.CharField()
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
                if one.names_a_unit and text not in (self.initial[one.name], *self.parameters.values()):
                    parse_unit(text)
                if cell := read_cell(one, text, self.parameters | self.cells, comma_is_decimal=comma_is_local()):
                    self.cells[one.name] = cell
            except InputError as error:
                self.add_error(one.name, plain(error.problems[0].cause))
