"""Saving a record, with the audit entry of what changed."""

from typing import TypeVar

from django.db import transaction
from django.utils.translation import gettext_lazy

from laboratory.audit.actions import declare_action
from laboratory.audit.services import audit
from laboratory.changes.snapshots import changed_fields, snapshot
from laboratory.errors import StaleRecord
from laboratory.locking import locked
from laboratory.models import User
from laboratory.models.base import Record

CREATED = declare_action("created", gettext_lazy("created"))
CHANGED = declare_action("changed", gettext_lazy("changed"))

AnyRecord = TypeVar("AnyRecord", bound=Record)


@transaction.atomic
def save_record(actor: User | None, record: AnyRecord, *, reason: str = "", action: str = "") -> AnyRecord:
    """Stores a new record, or a change based on `record.version`. The calling service checks the right."""
    if record._state.adding:
        record.version = 1
        record.save(force_insert=True)
        audit(actor, action or CREATED, record, after=snapshot(record), reason=reason)
        return record
    current = locked(record)
    if current.version != record.version:
        raise StaleRecord(current)
    before, after = snapshot(current), snapshot(record)
    changed = changed_fields(before, after)
    for name in after.keys() - changed:
        if before[name] != after[name]:  # in its line endings alone, which stay as they are stored
            setattr(record, name, getattr(current, name))
    if changed:
        record.version += 1
        record.save(update_fields=[*changed, "version"])
        before, after = ({name: values[name] for name in changed} for values in (before, after))
        audit(actor, action or CHANGED, record, before=before, after=after, reason=reason)
    return record
