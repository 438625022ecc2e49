from django import forms
from django.utils.translation import gettext_lazy

from laboratory.forms import DateInput


class SinceForm(forms.Form):
    since = forms.DateField(label=gettext_lazy("In doubt since"), widget=DateInput)
