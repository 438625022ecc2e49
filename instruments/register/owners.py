"""Whose an instrument was, as the audit trail has it."""

from datetime import datetime

from instruments.models import Instrument
from laboratory.models import AuditEntry


def owner_id_at(instrument: Instrument, moment: datetime) -> int:
    later = AuditEntry.about(instrument).filter(at__gt=moment).order_by("id")
    former = (entry.before["customer"] for entry in later if "customer" in entry.before)
    return int(next(former, instrument.customer_id))
