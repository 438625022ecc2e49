from django import forms
from django.utils.translation import gettext_lazy

from uncertainty.models import ProcedureTemplate


class TemplateForm(forms.Form):
    use_required_attribute = False  # it shares a page, and a <form>, with “Evaluate”

    name = forms.CharField(label=gettext_lazy("Name of the template"), max_length=120)
    reason = forms.CharField(label=gettext_lazy("Reason for the change"), max_length=500, required=False)
    based_on = forms.ModelChoiceField(ProcedureTemplate.objects.all(), required=False, widget=forms.HiddenInput)
