"""The hashes that chain audit entries: HMAC-SHA-256 under a key that is not in the database."""

import hashlib
import hmac
from typing import Any

from django.conf import settings
from django.utils.translation import gettext

from laboratory.errors import WrongKey
from laboratory.models import AuditEntry, AuditHead
from laboratory.models.base import compact_json, utc_text


def keyed_hash(*parts: Any) -> str:
    return hmac.new(settings.KEYS["audit"].encode(), compact_json(parts).encode(), hashlib.sha256).hexdigest()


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
