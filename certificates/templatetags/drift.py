"""`{% instrument_drift instrument %}`: a tag, because the register's views may not import certificates."""

from typing import Any

from django import template

from certificates.issued import drift
from instruments.models import Instrument

register = template.Library()


@register.inclusion_tag("register/drift.html")
def instrument_drift(instrument: Instrument) -> dict[str, Any]:
    return {"drift": drift.instrument_drift(instrument)}
