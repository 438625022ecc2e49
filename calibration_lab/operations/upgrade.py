"""Bringing the database up to the installed release."""

import sqlite3
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from instruments.instructions.services import adopt_templates
from laboratory.audit.chain import check_key
from laboratory.errors import WrongState
from laboratory.models import AuditHead


def _migrations() -> tuple[bool, bool]:
    """Whether any migration has been applied, and whether any is still to be applied."""
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if unknown := [name for name in loader.applied_migrations if name not in loader.disk_migrations]:
        raise WrongState(f"It is from a later release (migration {'.'.join(unknown[0])}). Install that release.")
    return bool(loader.applied_migrations), bool(executor.migration_plan(loader.graph.leaf_nodes()))


def _copy_embedded_database() -> Path:
    """A plain copy beside the database and its keys. Unlike a backup, it needs no passphrase."""
    copy = settings.DATA_DIR / f"before-upgrade-{timezone.now():%Y%m%d-%H%M%S}.sqlite3"
    partial = copy.with_suffix(".partial")
    partial.touch(mode=0o600)
    connection.ensure_connection()
    with closing(sqlite3.connect(partial)) as target:
        connection.connection.backup(target)
    return Path(partial.replace(copy))


def _check_keys() -> None:
    for head in AuditHead.objects.all():
        check_key(head)


def prepare_database() -> None:
    started, behind = _migrations()
    if started and behind and connection.vendor == "sqlite":
        print(f"Upgrading. The database as it was is in {_copy_embedded_database()}", flush=True)
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    _check_keys()
    adopt_templates()


def check_database() -> None:
    """For a command that only reads, and so must not migrate."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        raise WrongState(f"There is no laboratory in {settings.DATA_DIR}. Name its directory with --data-dir.")
    started, behind = _migrations()
    if not started or behind:
        raise WrongState("It is empty or from an earlier release. `calibration-lab serve` brings it up to date.")
    _check_keys()
