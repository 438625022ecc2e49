from functools import cache, partial
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils.crypto import constant_time_compare
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy

from laboratory.administration.pictures import PictureField
from laboratory.administration.services import setup_code
from laboratory.forms import RecordForm, editable_fields
from laboratory.models import Laboratory, User

PICTURES = ("logo", "accreditation_mark")


@cache
def _time_zones() -> list[tuple[str, str]]:
    return [(name, name) for name in ["UTC", *sorted(name for name in available_timezones() if "/" in name)]]


def _methods() -> list[tuple[str, str]]:
    return list(import_string(settings.PROCEDURE_CHOICES)())


def _new_password(label: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"}, render_value=True)
    return forms.CharField(label=label, strip=False, max_length=200, widget=widget)


class FirstProfileForm(RecordForm):
    time_zone = forms.ChoiceField(
        label=gettext_lazy("Time zone"),
        choices=_time_zones,
        help_text=gettext_lazy("Certificates are dated by this zone's calendar."),
    )

    class Meta:
        model = Laboratory
        fields = [
            "name",
            "country",
            "address",
            "time_zone",
            "certificate_format",
            "certificate_languages",
            "approves_own_work",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["certificate_languages"].required = False  # a program for release 0.1.0 does not send it

    def clean_certificate_languages(self) -> str:
        return str(self.cleaned_data["certificate_languages"] or self.instance.certificate_languages)


class ProfileForm(FirstProfileForm):
    new_logo = PictureField(label=gettext_lazy("Logo"))
    new_accreditation_mark = PictureField(label=gettext_lazy("Accreditation mark"))

    class Meta:
        model = Laboratory
        fields = editable_fields(Laboratory, without=("number_pattern", "starting_number"))
        field_classes = {"public_url": partial(forms.URLField, assume_scheme="https")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        reason = self.fields.pop("reason")
        labels = {
            "logo": gettext_lazy("Remove the logo"),
            "accreditation_mark": gettext_lazy("Remove the accreditation mark"),
        }
        for name in PICTURES:
            if getattr(self.instance, f"{name}_id"):
                self.fields[f"no_{name}"] = forms.BooleanField(label=labels[name], required=False)
        self.fields["reason"] = reason
        if settings.PUBLIC_URL:  # the environment decides
            del self.fields["public_url"]
        else:
            self.fields["public_url"].required = True

    def clean(self) -> None:
        super().clean()
        for name in ("accreditation_body", "accreditation_number"):
            if self.cleaned_data.get("is_accredited") and not self.cleaned_data.get(name):
                self.add_error(name, gettext_lazy("An accredited laboratory prints this on its certificates."))

    @property
    def pictures(self) -> dict[str, bytes | None]:
        data = self.cleaned_data
        return {name: data[f"new_{name}"] for name in PICTURES if data[f"new_{name}"] or data.get(f"no_{name}")}


class StaffForm(RecordForm):
    methods = forms.MultipleChoiceField(
        label=gettext_lazy("Authorised methods"),
        help_text=gettext_lazy(
            "A certificate needs a technician and an approver who are both authorised for its method."
        ),
        choices=_methods,
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    class Meta:
        model = User
        fields = [
            *("full_name", "username", "email", "language"),
            *("is_reader", "is_technician", "is_quality_manager", "is_administrator", "is_active"),
        ]
        help_texts = {
            "is_reader": gettext_lazy("Sees the register, calibrations and certificates. Every other role does too."),
            "is_technician": gettext_lazy("Takes readings and submits calibrations."),
            "is_quality_manager": gettext_lazy("Approves the calibrations of others, and keeps the scope."),
            "is_administrator": gettext_lazy("Keeps the laboratory's profile and its staff."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        adding = self.instance._state.adding
        self.initial["methods"] = [slug for slug, _title in _methods()] if adding else self.instance.authorised_methods

    def clean_methods(self) -> list[str]:
        self.instance.authorised_methods = self.cleaned_data["methods"]
        return list(self.instance.authorised_methods)


class NewStaffForm(StaffForm):
    new_password = _new_password(gettext_lazy("Password"))
    repeated_password = _new_password(gettext_lazy("The password again"))

    field_order = ["full_name", "username", "email", "language", "new_password", "repeated_password"]

    class Meta(StaffForm.Meta):
        fields = [name for name in StaffForm.Meta.fields if name != "is_active"]

    def __init__(self, *args: Any, invites: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        password = self.fields["new_password"]
        password.required = self.fields["repeated_password"].required = not invites
        password.help_text = (
            gettext_lazy("Leave it blank to get a link with which they choose their own.")
            if invites
            else gettext_lazy("At least ten characters.")
        )

    def clean(self) -> None:
        super().clean()
        password = self.cleaned_data.get("new_password", "")
        if password != self.cleaned_data.get("repeated_password", password):
            self.add_error("repeated_password", gettext_lazy("The two passwords differ."))
        try:
            if password:
                validate_password(password, User(username=self.cleaned_data.get("username", "")))
        except ValidationError as error:
            self.add_error("new_password", error)
        self.instance.set_password(password or None)


class FirstUserForm(NewStaffForm):
    code = forms.CharField(
        label=gettext_lazy("Set-up code"), help_text=gettext_lazy("The server printed it when it started.")
    )

    class Meta(NewStaffForm.Meta):
        fields = [name for name in NewStaffForm.Meta.fields if name not in ("is_reader", "is_administrator")]

    def __init__(self, *args: Any, needs_code: bool, **kwargs: Any) -> None:
        super().__init__(*args, invites=False, instance=User(is_administrator=True, is_quality_manager=True), **kwargs)
        self.instance.authorised_methods = self.initial["methods"]
        del self.fields["methods"]
        if not needs_code:
            del self.fields["code"]

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise ValidationError(gettext_lazy("This is not the code that the server printed."))
        return str(self.cleaned_data["code"])
