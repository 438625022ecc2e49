from django import forms
from django.utils.translation import gettext_lazy


class AddressForm(forms.Form):
    email = forms.EmailField(
        label=gettext_lazy("E-mail"),
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email", "autofocus": True}),
    )

    def clean_email(self) -> str:
        return str(self.fields["email"].clean(self.cleaned_data["email"].lower()))  # a few capitals grow in lower case
