"""What each role may do. Every role includes reading."""

from enum import StrEnum

from django.utils.translation import gettext

from laboratory.errors import Forbidden
from laboratory.models import Token, User


class Right(StrEnum):
    READ = "read"  # everything but the audit trail and the settings
    REGISTER = "register"  # customers, instruments, standards
    CALIBRATE = "calibrate"  # open, plan and submit a session
    RECORD = "record"  # take and correct readings
    EVALUATE = "evaluate"  # run evaluations, keep budget templates
    REVIEW = "review"  # approve, reject, amend, withdraw; the scope
    AUDIT = "audit"  # the audit trail, validation, the system's status
    ADMINISTER = "administer"  # the profile, the seal, staff


_READER = {Right.READ}
_TECHNICIAN = _READER | {Right.REGISTER, Right.CALIBRATE, Right.RECORD, Right.EVALUATE}
_QUALITY_MANAGER = _READER | {Right.REGISTER, Right.EVALUATE, Right.REVIEW, Right.AUDIT}
_ADMINISTRATOR = _READER | {Right.REGISTER, Right.AUDIT, Right.ADMINISTER}
_SCOPES: dict[str, set[Right]] = {
    Token.Scope.READ: _READER,
    Token.Scope.PUSH: _READER | {Right.RECORD},
    Token.Scope.FULL: {*Right},
}


def _role_rights(user: User) -> set[Right]:
    roles = (
        (user.is_reader, _READER),
        (user.is_technician, _TECHNICIAN),
        (user.is_quality_manager, _QUALITY_MANAGER),
        (user.is_administrator, _ADMINISTRATOR),
    )
    return {right for holds, granted in roles if holds and user.is_active for right in granted}


def rights(user: User) -> set[Right]:
    return _role_rights(user) & _SCOPES[user.token.scope] if user.token else _role_rights(user)


def require(user: User, right: Right) -> None:
    if right not in _role_rights(user):
        raise Forbidden(gettext("Your role does not allow this. An administrator can change it."))
    if right not in rights(user):
        raise Forbidden(gettext("The scope of this token does not allow this."))
