from django import forms
from django.contrib.auth.forms import SetPasswordForm
from django.utils.translation import gettext_lazy

from laboratory.forms import RecordForm
from laboratory.models import User


class CodeForm(forms.Form):
    code = forms.CharField(
        label=gettext_lazy("Code from the authenticator app"),
        max_length=10,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code", "autofocus": True}),
    )


class PasswordForm(forms.Form):
    password = forms.CharField(
        label=gettext_lazy("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class SecondFactorForm(CodeForm, PasswordForm):
    pass


class AccountForm(RecordForm):
    reason = None  # type: ignore[assignment]

    class Meta:
        model = User
        fields = ["language", "email"]

    def __init__(self, *args: object, **kwargs: object) -> None:
        super().__init__(*args, **kwargs)
        self.fields["language"].help_text = gettext_lazy("Without a choice, that of your browser.")


class NewPasswordForm(SetPasswordForm, PasswordForm):
    field_order = ["password", "new_password1", "new_password2"]
