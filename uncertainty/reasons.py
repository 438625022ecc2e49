"""Checking the reason that a user gives for a change."""

from uncertainty.errors import InputError, refusal
from uncertainty.procedures.base.declaration import Field
from uncertainty.text import Text, _

_REASON = Field("reason", _("Reason"), "text")


def clean_reason(written: object, *, needed_for: Text | None = None) -> str:
    """The reason as it is stored. `needed_for` is the message for a blank one, if that is refused."""
    try:
        reason = _REASON.clean(written)
    except InputError as error:
        raise refusal(error.problems[0].cause, column=_REASON.name) from None
    if needed_for and not reason:
        raise refusal(needed_for, column=_REASON.name)
    return reason
