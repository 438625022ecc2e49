import hashlib
from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from certificates.issuing.checks import Check


def _fingerprint(check: Check) -> str:
    return hashlib.sha256("\n".join(check.findings).encode()).hexdigest()


class ApprovalForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    digest = forms.CharField(widget=forms.HiddenInput, required=False)
    submission = forms.IntegerField(widget=forms.HiddenInput, required=False)  # that the page was drawn from
    password = forms.CharField(
        label=gettext_lazy("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def __init__(self, *args: Any, checks: Iterable[Check], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.justified = [check for check in checks if check.outcome == "needs_justification"]
        for check in self.justified:
            self.fields[check.name] = forms.CharField(
                label=gettext_lazy("Justification"),
                help_text=" ".join(check.findings),
                widget=forms.Textarea({"rows": 2}),
            )
            self.fields[f"{check.name}_answers"] = forms.CharField(
                widget=forms.HiddenInput, required=False, initial=_fingerprint(check)
            )
        self.order_fields([check.name for check in self.justified])

    @property
    def justifications(self) -> dict[str, str]:
        return {check.name: self.cleaned_data[check.name] for check in self.justified}

    @property
    def standing_justifications(self) -> dict[str, str]:
        """Of a form that was sent from an outdated page: those whose findings are still the same."""
        same = (one.name for one in self.justified if self.data.get(f"{one.name}_answers") == _fingerprint(one))
        return {name: self.data.get(name, "") for name in same}


class RejectionForm(forms.Form):
    based_on = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(label=gettext_lazy("What must be put right"), widget=forms.Textarea({"rows": 2}))
