from django import forms
from django.utils.translation import gettext_lazy

from laboratory.models import Token


class TokenForm(forms.ModelForm):
    days = forms.IntegerField(
        label=gettext_lazy("Days until it expires"),
        help_text=gettext_lazy("Blank for never."),
        min_value=1,
        max_value=3650,
        required=False,
    )

    class Meta:
        model = Token
        fields = ["name", "scope"]
        help_texts = {"name": gettext_lazy("Such as the rig's. It is recorded with each reading.")}
