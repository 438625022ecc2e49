"""A record's values in the form in which the audit trail holds them."""

from datetime import datetime
from typing import Any

from django.db import models

from laboratory.audit.chain import keyed_hash
from laboratory.models.base import utc_text


def _audited_fields(record: models.Model) -> list["models.Field[Any, Any]"]:
    ignored = ("id", "version", *getattr(record, "unaudited_fields", ()))
    return [field for field in record._meta.concrete_fields if field.name not in ignored]


def snapshot(record: models.Model) -> dict[str, Any]:
    """A secret is replaced by a short hash, which shows only that it changed."""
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
