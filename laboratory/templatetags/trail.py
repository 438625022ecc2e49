"""`{% history record %}`: a record's own audit trail."""

from dataclasses import dataclass
from typing import Any

from django import template
from django.apps import apps
from django.db.models import Model, QuerySet
from django.utils.translation import gettext

from laboratory.audit.actions import ACTIONS
from laboratory.models import AuditEntry

register = template.Library()
_SHOWN_ENTRIES = 30


@dataclass(frozen=True)
class Change:
    label: str
    before: str
    after: str


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return gettext("yes") if value else gettext("no")
    if isinstance(value, dict):
        return ", ".join(f"{name}: {_shown(part)}" for name, part in value.items())
    if isinstance(value, list):
        return "; ".join(map(_shown, value))
    return "" if value is None else str(value)


@register.filter
def changes(entry: AuditEntry) -> list[Change]:
    """What an entry changed, in the words of the pages. Names that begin with # are for `verify` alone."""
    try:
        fields = {field.name: field for field in apps.get_model(entry.subject_type)._meta.concrete_fields}
    except (LookupError, ValueError):
        fields = {}
    found = []
    for name in entry.after | entry.before:
        field = fields.get(name)
        choices = dict(field.flatchoices) if field else {}
        before, after = (
            str(choices.get(text, text)) for text in (_shown(entry.before.get(name)), _shown(entry.after.get(name)))
        )
        if not name.startswith("#") and (before or after):
            found.append(Change(str(field.verbose_name) if field else name.replace("_", " "), before, after))
    return found


@register.filter
def action_label(entry: AuditEntry) -> str:
    return str(ACTIONS.get(entry.action, entry.action))


@register.inclusion_tag("parts/history.html", takes_context=True)
def history(context: template.Context, record: Model, *parts: QuerySet[Any]) -> dict[str, Any]:
    """`parts` are records that belong to this one, and whose entries are shown among its own."""
    trail = AuditEntry.about(record)
    for part in parts:
        trail |= AuditEntry.objects.filter(subject_type=part.model._meta.label_lower, subject_id__in=part.values("pk"))
    entries = list(trail[: _SHOWN_ENTRIES + 1])
    return {
        "entries": entries[:_SHOWN_ENTRIES],
        "more": len(entries) > _SHOWN_ENTRIES,
        "may": context.get("may"),
        "subject_type": record._meta.label_lower,
        "subject_id": str(record.pk),
        "with_subject": bool(parts),
    }
