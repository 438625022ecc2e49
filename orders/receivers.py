"""How orders follow what happens in the packages below them, which cannot import this one."""

from typing import Any

from django.dispatch import receiver
from django.urls import reverse

from certificates.amendment.services import certificate_withdrawn
from certificates.issuing.services import certificate_amended
from certificates.models import Certificate
from certificates.review.views import next_page_wanted
from instruments.models import CalibrationSession, Instrument
from instruments.planning.services import session_adjusted, session_opened
from instruments.register.services import owner_changing
from instruments.sessions.services import adjustment_undone, session_submitting
from laboratory.models import User
from orders.delivery.ownership import customer_id_of
from orders.delivery.services import tell_recipients
from orders.models import OrderItem
from orders.receiving import services
from orders.receiving.progress import next_item

Stage = OrderItem.Stage


@receiver(session_opened)
def link_to_its_order(actor: User, session: CalibrationSession, **_signal: Any) -> None:
    services.link_session(actor, session)


@receiver(session_adjusted)
def follow_the_adjustment(
    actor: User, as_found: CalibrationSession, as_left: CalibrationSession, **_signal: Any
) -> None:
    services.move_item(actor, as_found, as_left)


@receiver(adjustment_undone)
def follow_its_undoing(actor: User, as_found: CalibrationSession, as_left: CalibrationSession, **_signal: Any) -> None:
    services.move_item(actor, as_left, as_found)


@receiver(owner_changing)
def leave_its_orders(actor: User, instrument: Instrument, **_signal: Any) -> None:
    services.take_off_orders(actor, instrument)


@receiver(session_submitting)
def date_the_sheet(actor: User, session: CalibrationSession, **_signal: Any) -> None:
    services.date_by_readings(actor, session)


@receiver(certificate_amended)
def follow_the_amendment(actor: User, replaced: Certificate, certificate: Certificate, **_signal: Any) -> None:
    tell_recipients(actor, replaced, certificate)
    if customer_id_of(certificate) == customer_id_of(replaced):
        item = services.move_item(actor, replaced.session, certificate.session)
        if item:
            services.refresh_status_afterwards(actor, item.order)


@receiver(certificate_withdrawn)
def follow_the_withdrawal(actor: User, certificate: Certificate, **_signal: Any) -> None:
    tell_recipients(actor, certificate)
    if item := OrderItem.objects.filter(session=certificate.session_id).first():
        services.refresh_status_afterwards(actor, item.order)


@receiver(next_page_wanted)
def next_in_its_order(session: CalibrationSession, approved: bool, **_signal: Any) -> str | None:
    item = OrderItem.objects.filter(session=session).first()
    if item is None:
        return None
    following = next_item(item, Stage.IN_REVIEW if approved else Stage.DRAFT)
    if following is None:
        return item.order.get_absolute_url()
    return reverse("session-review" if approved else "session", args=[following.session_id])
