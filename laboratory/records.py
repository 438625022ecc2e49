"""Saving an edited record: refused if stale, and audited with what changed."""

from datetime import datetime
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import models, transaction
from django.utils.translation import gettext, gettext_lazy

from laboratory.audit import action, audit, keyed_hash, utc_text
from laboratory.errors import Stale
from laboratory.models import User
from laboratory.models.base import Record
from laboratory.statements import select

CREATED = action("created", gettext_lazy("created"))
CHANGED = action("changed", gettext_lazy("changed"))

AnyRecord = TypeVar("AnyRecord", bound=Record)
AnyModel = TypeVar("AnyModel", bound=models.Model)


class StaleRecord(Stale):
    def __init__(self, current: Record) -> None:
        super().__init__(gettext("Someone changed this record after you opened it, so your change was not saved."))
        self.current = current


def _audited_fields(record: models.Model) -> list["models.Field[Any, Any]"]:
    ignored = ("id", "version", *getattr(record, "unaudited_fields", ()))
    return [field for field in record._meta.concrete_fields if field.name not in ignored]


def snapshot(record: models.Model) -> dict[str, Any]:
    """A record's values as the audit trail holds them. A secret shows only that it changed."""
    values = {}
    for field in _audited_fields(record):
        value = getattr(record, field.attname)
        if field.name in getattr(record, "secret_fields", ()):
            value = value and keyed_hash("secret", value)[:12]
        elif isinstance(value, datetime):
            value = utc_text(value)
        elif not isinstance(value, int | float | list | dict | None):
            value = str(value)
        values[field.name] = value
    return values


def locked(record: AnyModel) -> AnyModel:
    """The record as it is now, held until the transaction ends."""
    current = select(record.__class__, "id = %s", record.pk, lock=True)
    if current is None:
        raise ObjectDoesNotExist(record.pk)
    return current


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
    changed = [name for name in after if before[name] != after[name]]
    if changed:
        record.version += 1
        record.save(update_fields=[*changed, "version"])
        before, after = ({name: values[name] for name in changed} for values in (before, after))
        audit(actor, action or CHANGED, record, before=before, after=after, reason=reason)
    return record
