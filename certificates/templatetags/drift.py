"""`{% instrument_drift instrument %}`: a tag, because the register's views may not import certificates."""

from decimal import Decimal
from typing import Any

from django import template

from certificates.issuing.summary import quantity_from
from certificates.models import Certificate
from instruments.models import Instrument
from instruments.register.drift import DatedResults, Drift

register = template.Library()
_CALIBRATIONS = 20


def _dated_results(certificate: Certificate) -> DatedResults:
    points = certificate.summary["points"]
    return DatedResults(
        certificate.measured_on, [(at and Decimal(at), Decimal(value), Decimal(U)) for at, value, U in points]
    )


def _quantity_key(certificate: Certificate) -> list[Any]:
    at, value = certificate.summary["at"], certificate.summary["value"]
    return [certificate.procedure, at and at["unit"], value["unit"], value["symbol"]]


@register.inclusion_tag("register/drift.html")
def instrument_drift(instrument: Instrument) -> dict[str, Any]:
    """Of the valid certificates that state the same quantity in the same units as the latest."""
    valid = Certificate.objects.listed().filter(instrument=instrument).with_status(Certificate.Status.VALID)
    found = list(valid.order_by("-measured_on", "-id")[:_CALIBRATIONS])
    alike = [one for one in reversed(found) if _quantity_key(one) == _quantity_key(found[0])]
    if len(alike) < 2:
        return {"drift": None}
    at, value = found[0].summary["at"], found[0].summary["value"]
    return {"drift": Drift(list(map(_dated_results, alike)), at and quantity_from(at), quantity_from(value))}
