"""Saving the laboratory to one file, while it works."""

import hashlib
import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import F, Model, TextField
from django.db.models.functions import Cast
from django.utils import timezone

from calibration_lab.operations import archive
from calibration_lab.operations.archive import BackupError
from calibration_lab.operations.services import audit_backup
from calibration_lab.operations.snapshot import consistent_view
from laboratory import RELEASE
from laboratory.audit.chain import check_key
from laboratory.models import AuditHead

# Rows of these can run to megabytes, so few are fetched at a time.
_LARGE = ("certificate", "certificatefiles", "storedfile", "evaluation", "pendingimport")


def _rows(model: type[Model]) -> Iterator[list[Any]]:
    fields = model._meta.concrete_fields
    # As stored text, so that hashed JSON goes in and out letter for letter.
    columns = [Cast(f.attname, TextField()) if f.get_internal_type() == "TextField" else F(f.attname) for f in fields]
    codecs = [archive.json_codec(field) for field in fields]
    rows = model._base_manager.order_by("pk").values_list(*columns)
    for row in rows.iterator(20 if model._meta.model_name in _LARGE else 5000):
        yield [
            codec[0](value) if codec and value is not None else value for codec, value in zip(codecs, row, strict=True)
        ]


def _write_table(target: zipfile.ZipFile, table: str, model: type[Model]) -> dict[str, Any]:
    digest, count = hashlib.sha256(), 0
    with target.open(archive.table_path(table), "w", force_zip64=True) as file:
        for row in _rows(model):
            line = json.dumps(row, separators=(",", ":")).encode() + b"\n"
            digest.update(line)
            file.write(line)
            count += 1
    columns = [field.column for field in model._meta.concrete_fields]
    return {"columns": columns, "rows": count, "sha256": digest.hexdigest()}


def _write(target: zipfile.ZipFile, passphrase: str) -> bool:
    """Returns whether the database is at this release."""
    with consistent_view():
        loader = MigrationLoader(connection)
        applied = {key for key in loader.applied_migrations if key[0] in archive.own_apps()}
        if not applied or not applied <= loader.disk_migrations.keys():
            raise BackupError("The database is empty, or from a later release.")
        for head in AuditHead.objects.only("key_fingerprint"):
            check_key(head)
        tables = {name: _write_table(target, name, model) for name, model in archive.models_at(loader, applied).items()}
    described = {"format": archive.FORMAT, "release": RELEASE, "made_at": timezone.now().isoformat()}
    manifest = json.dumps(described | {"migrations": sorted(applied), "tables": tables}, indent=1).encode()
    target.writestr(archive.MANIFEST, manifest)
    target.writestr(archive.KEYS, archive.lock_keys(settings.KEYS, passphrase, manifest))
    return loader.disk_migrations.keys() <= loader.applied_migrations.keys()


def back_up(path: Path, passphrase: str) -> None:
    """Writes to a temporary file first, so that no partial backup is left at `path`."""
    if path.exists():
        raise BackupError(f"{path} exists, and a backup replaces nothing. Choose another name.")
    if not path.parent.is_dir():
        raise BackupError(f"There is no directory {path.parent}.")
    descriptor, partial = tempfile.mkstemp(dir=path.parent, prefix=path.name, suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target:
                current = _write(target, passphrase)
            file.flush()
            os.fsync(descriptor)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    if current:
        audit_backup(path)
