"""A record's values in the form in which the audit trail holds them."""

from datetime import datetime
from typing import Any

from django.db import models

from laboratory.audit.chain import keyed_hash
from laboratory.models.base import utc_text


def with_plain_newlines(value: Any) -> Any:
    """A browser ends lines with CR LF and a program with LF. The difference is never a change."""
    if isinstance(value, dict):
        return {key: with_plain_newlines(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [with_plain_newlines(one) for one in value]
    return value.replace("\r\n", "\n") if isinstance(value, str) else value


def changed_fields(before: dict[str, Any], after: dict[str, Any]) -> list[str]:
    old, new = with_plain_newlines(before), with_plain_newlines(after)
    return [name for name in new if name not in old or old[name] != new[name]]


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
