"""All that a customer may see. The portal's pages read these records in no other way."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet
from django.utils.translation import gettext

from certificates.models import Certificate
from certificates.models.issued import CertificateQuerySet
from instruments.models import Customer, Instrument
from orders.models import Enclosure, Order, OrderItem

Stage = OrderItem.Stage


def certificates_of(customer: Customer) -> CertificateQuerySet:
    """Those that have been delivered to it, whoever owns the instrument now."""
    delivered = Enclosure.objects.filter(delivery__customer=customer, delivery__sent_at__isnull=False)
    return Certificate.objects.listed().defer("summary").filter(pk__in=delivered.values("certificate"))


def instruments_of(customer: Customer) -> QuerySet[Instrument]:
    """`is_on_order` while the laboratory still has to calibrate it."""
    items = OrderItem.objects.filter(instrument=OuterRef("pk"), is_removed=False, order__status__in=Order.UNFINISHED)
    unfinished = items.filter(session__certificate__isnull=True)
    return Instrument.objects.filter(customer=customer).annotate(is_on_order=Exists(unfinished))


def open_orders_of(customer: Customer) -> QuerySet[Order]:
    return Order.objects.filter(customer=customer, status__in=Order.UNFINISHED)


@dataclass(frozen=True)
class Line:
    instrument: Instrument
    stage: str
    certificate: Certificate | None


def _stage(item: OrderItem, order: Order, certificate: Certificate | None) -> str:
    """How the work goes within the laboratory is not the customer's to see."""
    if certificate:
        return str((Stage.DELIVERED if certificate.status == Certificate.Status.VALID else certificate.status).label)
    if order.status == Order.Status.DRAFT:
        return str(Order.Status.DRAFT.label)
    return gettext("calibrated") if item.stage in (Stage.ISSUED, Stage.DELIVERED) else gettext("in progress")


def with_lines(customer: Customer, orders: Sequence[Order]) -> list[tuple[Order, list[Line]]]:
    """An instrument that has gone to another owner is left out."""
    by_id = {order.pk: order for order in orders}
    own = OrderItem.objects.with_stage().filter(order__in=by_id, instrument__customer=customer)
    items = list(own.select_related("instrument"))
    delivered = {one.session_id: one for one in certificates_of(customer).filter(session__in=own.values("session"))}
    lines: dict[int, list[Line]] = {pk: [] for pk in by_id}
    for item in items:
        certificate = delivered.get(item.session_id or 0)
        lines[item.order_id].append(Line(item.instrument, _stage(item, by_id[item.order_id], certificate), certificate))
    return [(order, lines[order.pk]) for order in orders]
