"""A push that is sent twice is stored once."""

from django.utils.translation import gettext

from instruments.models import CalibrationSession, Receipt
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.statements import select


class KeyReused(Refused):
    status = 422
    code = "key_reused"


def receipt_for(actor: User, session: CalibrationSession, key: str, request_digest: str) -> Receipt:
    """The stored one of an earlier push, or a new one to `insert` with its answer in the transaction of the readings.

    Under the session's lock, a twin that arrives at the same time waits for the first.
    """
    earlier = select(Receipt, 'session_id = %s AND sender_id = %s AND "key" = %s', session.pk, actor.pk, key)
    if earlier and earlier.request_digest != request_digest:
        raise KeyReused(gettext("This Idempotency-Key was used for another body. Nothing was stored."))
    return earlier or Receipt(session_id=session.pk, sender_id=actor.pk, key=key, request_digest=request_digest)
