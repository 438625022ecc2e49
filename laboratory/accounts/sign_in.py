"""Signing in: the password, then the code if the user has a second factor."""

import time
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib.auth import login, user_login_failed, views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.decorators import method_decorator
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache

from laboratory.accounts.forms import CodeForm
from laboratory.accounts.services import accept_code
from laboratory.middleware import json_error, wants_json
from laboratory.models import User
from laboratory.pages import current_laboratory, error_page

_CODE_SECONDS = 300
BACKEND = "django.contrib.auth.backends.ModelBackend"


@method_decorator(login_not_required, name="dispatch")
class SignIn(views.LoginView):
    template_name = "accounts/sign_in.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return super().dispatch(request, *args, **kwargs) if current_laboratory(request) else redirect("setup")

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        if not user.totp_secret:
            return super().form_valid(form)
        self.request.session["awaits_code"] = [user.pk, time.time(), self.get_success_url()]
        self.request.session["password_accepted"] = user.get_session_auth_hash()
        return redirect("sign-in-code")


@login_not_required
@never_cache
def code(request: HttpRequest) -> HttpResponse:
    user_id, since, destination = request.session.get("awaits_code", (None, 0, ""))
    user = User.objects.filter(pk=user_id, is_active=True).exclude(totp_secret="").first()
    accepted = request.session.get("password_accepted")
    if user is None or accepted != user.get_session_auth_hash() or time.time() - since > _CODE_SECONDS:
        return redirect("sign-in")
    credentials = {"username": user.username}
    if not AxesProxyHandler.is_allowed(request, credentials):
        return locked_out(request)
    form = CodeForm(request.POST or None)
    if form.is_valid():
        if accept_code(user, form.cleaned_data["code"]):
            del request.session["awaits_code"], request.session["password_accepted"]
            login(request, user, BACKEND)
            return redirect(destination)
        user_login_failed.send(__name__, credentials=credentials, request=request)
        form.add_error("code", gettext("The code is wrong. Check the clock of the device, and take the next one."))
    return render(request, "form.html", {"title": gettext("Sign in"), "form": form, "action": gettext("Sign in")})


def locked_out(request: HttpRequest, *_attempt: Any) -> HttpResponse:
    message = gettext(
        "Too many failed attempts. The account is locked for %(minutes)s minutes, or until an administrator unlocks it."
    )
    message %= {"minutes": settings.AXES_COOLOFF_TIME.seconds // 60}
    return json_error("locked_out", message, 429) if wants_json(request) else error_page(request, message, 429)
