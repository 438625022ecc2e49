"""What orders add to the pages of the packages below them."""

from typing import Any

from django import template
from django.db.models import Q

from certificates.models import Certificate
from instruments.models import CalibrationSession, Customer
from orders.delivery.listing import listed_deliveries
from orders.models import Delivery, OrderItem
from orders.receiving.progress import with_progress

register = template.Library()
_SHOWN = 5


@register.simple_tag
def order_item(session: CalibrationSession) -> OrderItem | None:
    return OrderItem.objects.filter(session=session.as_found_for_id or session.pk).first()


@register.inclusion_tag("orders/of_customer.html", takes_context=True)
def customer_orders(context: template.Context, customer: Customer) -> dict[str, Any]:
    return {
        "customer": customer,
        "contacts": customer.contacts.all(),
        "rows": with_progress(list(customer.orders.all()[:_SHOWN])),
        "deliveries": listed_deliveries(customer.deliveries.all())[:_SHOWN],
        **{name: context.get(name) for name in ("may", "request", "csrf_token")},
    }


@register.simple_tag
def deliveries_of(certificate: Certificate) -> list[Delivery]:
    enclosed = list(certificate.enclosures.values_list("delivery", flat=True))  # a subquery would use no index
    return list(listed_deliveries(Delivery.objects.filter(Q(pk__in=enclosed) | Q(about=certificate))))
