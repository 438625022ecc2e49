"""The exceptions by which a service refuses. Pages and the API show the message, and answer with the status."""

from typing import Any

from django.utils.translation import gettext


def error_entry(code: str, message: object, column: str | None = None) -> dict[str, Any]:
    """One of the `errors` of an answer in JSON."""
    return {"code": code, "message": str(message), "table": None, "row": None, "column": column}


class Refused(Exception):
    status = 400
    code = "refused"


class Forbidden(Refused):
    status = 403
    code = "forbidden"


class WrongState(Refused):
    """The record is not in a state that allows this."""

    status = 409
    code = "wrong_state"


class Stale(Refused):
    """The change was based on a version that someone has since replaced."""

    status = 409
    code = "stale"


class WrongKey(Refused):
    """The keys in the data directory are not those of this database."""

    status = 503
    code = "wrong_key"


class StaleRecord(Stale):
    def __init__(self, current: Any) -> None:
        super().__init__(gettext("Someone changed this record after you opened it, so your change was not saved."))
        self.current = current
