"""Writes the audit trail. Entries are chained by HMAC-SHA-256 under a key that is not in the database."""

import hashlib
import hmac
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.translation import gettext

from laboratory.errors import WrongKey
from laboratory.models import AuditEntry, AuditHead, User
from laboratory.models.base import compact_json
from laboratory.statements import fetch, insert, select

# What each action is called on a page. An app adds its own with `action`.
ACTIONS: dict[str, Any] = {}


def action(name: str, label: Any) -> str:
    """Declares an action. Its name is stored, so it never changes."""
    ACTIONS[name] = label
    return name


def keyed_hash(*parts: Any) -> str:
    return hmac.new(settings.KEYS["audit"].encode(), compact_json(parts).encode(), hashlib.sha256).hexdigest()


def utc_text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def entry_hash(entry: AuditEntry, previous_hash: str) -> str:
    who = (entry.actor_id, entry.actor_name, entry.token_name)
    subject = (entry.subject_type, entry.subject_id, entry.subject_name)
    change = (entry.before, entry.after, entry.reason)
    return keyed_hash("entry", previous_hash, entry.id, utc_text(entry.at), *who, entry.action, *subject, *change)


def head_seal(number: int, last_hash: str) -> str:
    return keyed_hash("head", number, last_hash)


def key_fingerprint() -> str:
    return keyed_hash("fingerprint")


def check_key(head: AuditHead) -> None:
    if head.key_fingerprint != key_fingerprint():
        message = gettext(
            "The keys in %(folder)s are not those of this database. Use the data directory that belongs to it."
        )
        raise WrongKey(message % {"folder": settings.DATA_DIR})


def _locked_head() -> AuditHead:
    head = select(AuditHead, "id = 1", lock=True)
    if head is None:
        start = {"key_fingerprint": key_fingerprint(), "seal": head_seal(0, "")}
        head, _created = AuditHead.objects.select_for_update().get_or_create(pk=1, defaults=start)
    check_key(head)
    return head


def _storable(text: object, length: int | None = None) -> str:
    """A failed sign-in can carry any bytes, and its entry must still be written."""
    return str(text).replace("\x00", "\ufffd").encode(errors="replace").decode()[:length]


def audit(
    actor: User | None,
    action: str,
    subject: models.Model | None = None,
    *,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    reason: str = "",
) -> AuditEntry:
    """Appends an entry, in the transaction that made the change.

    Every writer waits here for the one before, so call it last, with all other locks already held.
    """
    if not connection.in_atomic_block:
        raise transaction.TransactionManagementError("An audit entry belongs in the transaction of its change.")
    entry = AuditEntry(
        actor_id=actor.pk if actor else None,
        actor_name=actor.username if actor else "",
        token_name=actor.token.name if actor and actor.token else "",
        action=action,
        subject_type=subject._meta.label_lower if subject else "",
        subject_id=subject.pk if subject else None,
        subject_name=_storable(subject or "", 200),
        before=dict(before or {}),
        after=dict(after or {}),
        reason=_storable(reason),
    )
    head = _locked_head()
    entry.id, entry.at = head.number + 1, timezone.now()
    entry.hash = entry_hash(entry, head.hash)
    insert(entry)
    # A head that was tampered with stays unsealed, or the next entry would hide that the chain was cut.
    intact = hmac.compare_digest(head.seal.encode(), head_seal(head.number, head.hash).encode())
    seal = head_seal(entry.id, entry.hash) if intact else ""
    fetch("UPDATE laboratory_audithead SET number = %s, hash = %s, seal = %s WHERE id = 1", entry.id, entry.hash, seal)
    return entry


def history(subject: models.Model) -> models.QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(subject_type=subject._meta.label_lower, subject_id=subject.pk)
