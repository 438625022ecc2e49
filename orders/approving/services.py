"""One password for the calibrations of an order. Each is issued by its own digest, with its own signature record."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.http import HttpRequest
from django.utils.translation import gettext

from certificates.issuing.services import issue
from certificates.models import Certificate
from instruments.models import CalibrationSession
from laboratory.accounts.services import confirm_password
from laboratory.errors import Refused
from laboratory.jobs.services import jobs_held_back
from laboratory.models import User
from laboratory.rights import Right, require
from orders.models import Order
from uncertainty.errors import InputError


@dataclass
class Approvals:
    issued: list[Certificate] = field(default_factory=list)
    refused: list[tuple[CalibrationSession, str]] = field(default_factory=list)  # with the cause


def approve_together(
    actor: User, order: Order, password: str, digests: Mapping[int, str | None], request: HttpRequest | None = None
) -> Approvals:
    """`digests` go by session. One that needs a justification, or has changed, is left and does not stop the others.

    Without a digest, a session must be as it was submitted.
    """
    require(actor, Right.REVIEW)
    own = CalibrationSession.objects.filter(order_item__order=order, pk__in=digests)
    sessions = list(own.select_related("instrument").order_by("order_item__position"))
    if foreign := sorted(digests.keys() - {session.pk for session in sessions}):
        raise Refused(
            gettext("Session #%(number)s is not on this order. Nothing was approved.") % {"number": foreign[0]}
        )
    confirm_password(actor, password, request)
    approvals = Approvals()
    with jobs_held_back():
        for session in sessions:
            try:
                digest = digests[session.pk] or _submitted_digest(session)
                approvals.issued.append(issue(actor, session, {}, digest=digest))
            except (Refused, InputError) as error:
                approvals.refused.append((session, str(error)))
    return approvals


def _submitted_digest(session: CalibrationSession) -> str | None:
    return (session.submissions.values_list("overview", flat=True).first() or {}).get("digest")
