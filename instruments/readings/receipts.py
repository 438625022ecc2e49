"""A push that is sent twice is stored once."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.models import CalibrationSession, Receipt
from laboratory.errors import Refused
from laboratory.models import User
from laboratory.records import locked


class KeyReused(Refused):
    status = 422
    code = "key_reused"


@transaction.atomic
def once(
    actor: User, session: CalibrationSession, key: str, request_digest: str, push: Callable[[], dict[str, Any]]
) -> tuple[dict[str, Any], bool]:
    """The answer, and whether it is that of an earlier push. The session's lock makes a twin wait for the first."""
    locked(session)
    if receipt := session.receipts.filter(sender=actor, key=key).first():
        if receipt.request_digest != request_digest:
            raise KeyReused(_("This Idempotency-Key was used for another body. Nothing was stored."))
        return receipt.answer, True
    answer = push()
    Receipt.objects.create(session=session, sender=actor, key=key, request_digest=request_digest, answer=answer)
    return answer, False
