"""Sign-ins in the audit trail."""

from typing import Any

from django.contrib.auth import user_logged_in, user_logged_out, user_login_failed
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils.translation import gettext_lazy

from laboratory.audit import action, audit
from laboratory.models import User

SIGNED_IN = action("signed-in", gettext_lazy("signed in"))
SIGNED_OUT = action("signed-out", gettext_lazy("signed out"))
SIGN_IN_FAILED = action("sign-in-failed", gettext_lazy("sign-in failed"))


def _origin(request: HttpRequest | None) -> dict[str, str]:
    if request is None:
        return {}
    origin = {"address": request.META.get("REMOTE_ADDR"), "page": request.path}
    # A proxy's word for the client, which the client can also forge.
    origin["forwarded for"] = request.headers.get("X-Forwarded-For")
    return {name: text[:200] for name, text in origin.items() if text}


@receiver(user_logged_in)
@transaction.atomic
def signed_in(request: HttpRequest, user: User, **_signal: Any) -> None:
    audit(user, SIGNED_IN, user, after=_origin(request))


@receiver(user_logged_out)
@transaction.atomic
def signed_out(user: User | None, **_signal: Any) -> None:
    if user:
        audit(user, SIGNED_OUT, user)


@receiver(user_login_failed)
@transaction.atomic
def sign_in_failed(credentials: dict[str, Any], request: HttpRequest | None = None, **_signal: Any) -> None:
    # An unknown name is left out: it may be a password typed in the wrong box, and the trail is for good.
    user = User.objects.filter(username=credentials.get("username") or "").first()
    audit(None, SIGN_IN_FAILED, user, after=_origin(request))
