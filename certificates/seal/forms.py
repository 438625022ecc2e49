from django import forms
from django.utils.translation import gettext_lazy


class KeyForm(forms.Form):
    key_file = forms.FileField(label=gettext_lazy("Key and certificate (PKCS#12: .p12 or .pfx)"))
    password = forms.CharField(
        label=gettext_lazy("Password of the file"),
        widget=forms.PasswordInput,
        strip=False,
        required=False,
        max_length=200,
    )
