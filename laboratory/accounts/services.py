"""Changes to one's own account, and ways back into it."""

import time

import pyotp
from axes.handlers.proxy import AxesProxyHandler
from django.contrib.auth.tokens import default_token_generator
from django.db import transaction
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext, gettext_lazy

from laboratory import vault
from laboratory.audit import action, audit
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.records import locked, save_record

PASSWORD_CHANGED = action("password-changed", gettext_lazy("password changed"))
RECOVERY_OFFERED = action("recovery-offered", gettext_lazy("link for a new password made"))
_STEP_SECONDS = 30


def _change(actor: User | None, user: User, action: str = "", **fields: object) -> User:
    """For fields that are replaced whatever they held, so no version can be stale."""
    with transaction.atomic():
        current = locked(user)
        for name, value in fields.items():
            setattr(current, name, value)
        return save_record(actor, current, action=action)


def set_password(user: User, password: str) -> None:
    """The caller has checked the old password or a one-time link. Other sign-ins of this user end."""
    user.set_password(password)
    _change(user, user, PASSWORD_CHANGED, password=user.password)
    unlock(user)


def unlock(user: User) -> None:
    AxesProxyHandler.reset_attempts(username=user.username)


@transaction.atomic
def recovery_path(actor: User | None, user: User) -> str:
    """Where the user can choose a new password, once. The caller checks the right."""
    audit(actor, RECOVERY_OFFERED, user)
    return reverse(
        "password-new", args=[urlsafe_base64_encode(str(user.pk).encode()), default_token_generator.make_token(user)]
    )


def _matching_step(secret: str, code: str) -> int | None:
    """RFC 6238 5.2: one step either way allows for the clocks."""
    now = int(time.time()) // _STEP_SECONDS
    typed, totp = "".join(code.split()), pyotp.TOTP(secret)
    return next(
        (step for step in (now + 1, now, now - 1) if constant_time_compare(totp.generate_otp(step), typed)), None
    )


def accept_code(user: User, code: str) -> bool:
    """Whether the code is right and has not been used before."""
    step = _matching_step(vault.decrypt(user.totp_secret).decode(), code)
    return step is not None and bool(User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step))


def start_second_factor(user: User, secret: str, code: str) -> None:
    step = _matching_step(secret, code)
    if step is None:
        raise Refused(gettext("The code is wrong. Check the clock of the device, and take the next one."))
    _change(user, user, totp_secret=vault.encrypt(secret.encode()))
    User.objects.filter(pk=user.pk).update(totp_step=step)


def stop_second_factor(actor: User | None, user: User) -> None:
    """The caller has checked the user's password, or the administrator's right."""
    _change(actor, user, totp_secret="")
