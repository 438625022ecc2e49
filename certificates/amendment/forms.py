from django import forms
from django.utils.translation import gettext_lazy

from certificates.amendment.parts import PARTS
from uncertainty.forms import ReasonForm
from uncertainty.text import plain


class FromRegisterField(forms.MultipleChoiceField):
    def __init__(self) -> None:
        super().__init__(
            label=gettext_lazy("Take from today's records"),
            choices=lambda: [(name, plain(label)) for name, label in PARTS.items()],
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text=gettext_lazy("Whatever you do not tick stays as the original printed it."),
        )


class AmendmentForm(ReasonForm):
    from_register = FromRegisterField()


class FromRegisterForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    from_register = FromRegisterField()
