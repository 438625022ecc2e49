"""Asking for the password again, before an act that amounts to a signature."""

from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext

from laboratory.accounts.services import unlock
from laboratory.errors import Refused
from laboratory.models import User


class WrongPassword(Refused):
    status = 403
    code = "wrong_password"


def confirm_password(user: User, password: str, request: HttpRequest | None = None) -> None:
    """A failure counts towards the lock-out and is audited. Call it outside a transaction, which would undo both."""
    if authenticate(request or HttpRequest(), username=user.username, password=password) != user:
        raise WrongPassword(gettext("The password is wrong, or the account is locked after too many attempts."))
    if not user.token:  # a token has not passed the second factor, whose failures count too
        unlock(user)
