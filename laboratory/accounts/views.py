"""A user's own account."""

import pyotp
import segno
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from laboratory import vault
from laboratory.accounts.forms import AccountForm, PasswordForm, SecondFactorForm
from laboratory.accounts.services import change_account, confirm_password, start_second_factor, stop_second_factor
from laboratory.forms import refusals_shown_on
from laboratory.models import Laboratory, User
from laboratory.pages import StaffRequest


def account(request: StaffRequest) -> HttpResponse:
    form = AccountForm(request.POST or None, instance=User.objects.get(pk=request.user.pk))
    if form.is_valid():
        with refusals_shown_on(form):
            user = change_account(request.user, form.instance)
            with translation.override(user.language or translation.get_language_from_request(request)):
                messages.success(request, gettext("Saved."))
            return redirect("account")
    return render(
        request, "accounts/account.html", {"title": gettext("My account"), "form": form, "record": request.user}
    )


def _turn_off(request: StaffRequest) -> HttpResponse:
    form = PasswordForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request.user, form.cleaned_data["password"], request)
            stop_second_factor(request.user, request.user)
            messages.success(request, gettext("The second factor is off."))
            return redirect("account")
    context = {
        "title": gettext("Second factor"),
        "form": form,
        "action": gettext("Turn off"),
        "back": reverse("account"),
    }
    return render(request, "form.html", context)


@never_cache
def second_factor(request: StaffRequest) -> HttpResponse:
    if request.user.totp_secret:
        return _turn_off(request)
    offered = request.session.setdefault("totp_secret", vault.encrypt(pyotp.random_base32().encode()))
    secret = vault.decrypt(offered).decode()
    form = SecondFactorForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            confirm_password(request.user, form.cleaned_data["password"], request)
            start_second_factor(request.user, secret, form.cleaned_data["code"])
            del request.session["totp_secret"]
            messages.success(request, gettext("The second factor is on."))
            return redirect("account")
    address = pyotp.TOTP(secret).provisioning_uri(request.user.username, issuer_name=Laboratory.current().name[:40])
    context = {
        "title": gettext("Second factor"),
        "form": form,
        "action": gettext("Turn on"),
        "back": reverse("account"),
    }
    picture = segno.make(address).svg_data_uri(scale=4, light="#fff")
    return render(request, "accounts/second_factor.html", context | {"secret": secret, "picture": picture})
