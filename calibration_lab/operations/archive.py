"""The backup file, format 1: a zip archive that does not depend on the kind of database.

manifest.json      the release, its migrations, and each table's columns, row count and SHA-256
tables/NAME.jsonl  one JSON array a row
keys.json          the keys under AES-256-GCM, by scrypt from the passphrase; this also authenticates the manifest
"""

import json
import secrets
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt
from django.apps import apps
from django.conf import settings
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model

FORMAT = 1
MANIFEST, KEYS = "manifest.json", "keys.json"
_JSON_CODECS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "DateTimeField": (datetime.isoformat, datetime.fromisoformat),
    "DateField": (date.isoformat, date.fromisoformat),
    "BinaryField": (lambda content: b64encode(content).decode(), b64decode),
}


class BackupError(Exception):
    pass


def own_apps() -> set[str]:
    """The labels of the apps that a backup holds. The libraries' tables, such as sign-ins, are made anew."""
    return {app.label for app in apps.get_app_configs() if app.name not in settings.LIBRARY_APPS}


def table_path(table: str) -> str:
    return f"tables/{table}.jsonl"


def json_codec(field: "Field[Any, Any]") -> tuple[Callable[[Any], Any], Callable[[Any], Any]] | None:
    """The functions to JSON and back, for a type that JSON lacks."""
    return _JSON_CODECS.get(field.get_internal_type())


def latest_migrations(loader: MigrationLoader, migrations: set[tuple[str, str]]) -> list[tuple[str, str]]:
    followed = {
        parent.key for key in migrations for parent in loader.graph.node_map[key].parents if parent[0] == key[0]
    }
    return sorted(migrations - followed)


def models_at(loader: MigrationLoader, migrations: set[tuple[str, str]]) -> dict[str, type[Model]]:
    """The models by table, as they were after these migrations, so that an earlier release's data can be loaded."""
    models = loader.project_state(latest_migrations(loader, migrations)).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.app_label in own_apps()}


def _cipher(passphrase: str, salt: bytes) -> AESGCM:
    return AESGCM(Scrypt(salt=salt, length=32, n=2**16, r=8, p=1).derive(passphrase.encode(errors="surrogatepass")))


def lock_keys(keys: Mapping[str, str], passphrase: str, manifest: bytes) -> bytes:
    salt, nonce = secrets.token_bytes(16), secrets.token_bytes(12)
    locked = _cipher(passphrase, salt).encrypt(nonce, json.dumps(keys).encode(), manifest)
    return json.dumps({"salt": salt.hex(), "nonce": nonce.hex(), "keys": locked.hex()}).encode()


def unlock_keys(stored: bytes, passphrase: str, manifest: bytes) -> dict[str, str]:
    salt, nonce, locked = (bytes.fromhex(json.loads(stored)[name]) for name in ("salt", "nonce", "keys"))
    try:
        return dict(json.loads(_cipher(passphrase, salt).decrypt(nonce, locked, manifest)))
    except InvalidTag:
        raise BackupError("The passphrase is wrong, or the file has been changed.") from None
