"""What certificates say of an instrument. These are tags, because the register's views may not import certificates."""

from typing import Any

from django import template

from certificates.issued import drift
from certificates.issued.found import failures_of
from instruments.models import Instrument

register = template.Library()


@register.inclusion_tag("register/drift.html")
def instrument_drift(instrument: Instrument) -> dict[str, Any]:
    return {"drift": drift.instrument_drift(instrument)}


@register.inclusion_tag("certificates/failures.html")
def instrument_failures(instrument: Instrument) -> dict[str, Any]:
    return {"failures": failures_of(instrument)}
