"""Database triggers that refuse to change or delete the rows of every `Permanent` model.

They are installed after every `migrate`, not by a migration, because SQLite drops them whenever it rebuilds a table.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction

from laboratory.models.base import Permanent

_BODY = """
BEGIN RAISE EXCEPTION 'rows of % are permanent', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation'; END """
_FUNCTION = f"CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${_BODY}$$"
# A trigger that is enabled for replicas alone (R) never fires here.
_IN_POSTGRESQL = """
SELECT tgname, pg_get_triggerdef(pg_trigger.oid, true), prosrc FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
WHERE tgenabled IN ('O', 'A') AND NOT tgisinternal AND pg_table_is_visible(tgrelid)
"""


def _condition(model: type[Permanent], using: str) -> str:
    """Of the columns that exist, since the table may not be migrated to the end."""
    connection = connections[using]
    with connection.cursor() as cursor:
        columns = {one.name for one in connection.introspection.get_table_description(cursor, model._meta.db_table)}
    tests = ((model.permanent_from, "IS NOT NULL"), (model.permanent_unless, "IS NULL"))
    condition = " AND ".join(f"OLD.{column} {test}" for column, test in tests if column in columns)
    return f"WHEN ({condition})" if condition else ""


def _definitions(using: str) -> Iterator[tuple[str, str, str]]:
    """(table, trigger name, SQL) for each table that exists."""
    connection = connections[using]
    postgresql = connection.vendor == "postgresql"
    existing = connection.introspection.table_names()
    for model in apps.get_models():
        table = model._meta.db_table
        if not issubclass(model, Permanent) or table not in existing:
            continue
        when = _condition(model, using) if model.permanent_from or model.permanent_unless else ""
        refuse = (
            "EXECUTE FUNCTION refuse_change()"
            if postgresql
            else f"BEGIN SELECT RAISE(ABORT, 'rows of {table} are permanent'); END"
        )
        for event in ("update", "delete", *(["truncate"] if postgresql else [])):
            name = f"{table}_no_{event}"
            each = "FOR EACH STATEMENT" if event == "truncate" else f"FOR EACH ROW {when}"
            yield table, name, f"CREATE TRIGGER {name} BEFORE {event} ON {table} {each} {refuse}"


def _words(sql: str) -> list[str]:
    """PostgreSQL gives a definition back in its own case and spacing."""
    return sql.lower().split()


def faulty_triggers(using: str = DEFAULT_DB_ALIAS) -> dict[str, str]:
    """What is wrong with each trigger that does not do what it should, by its name."""
    with connections[using].cursor() as cursor:
        if connections[using].vendor == "postgresql":
            cursor.execute(_IN_POSTGRESQL)
            present = [(name, sql if _words(body) == _words(_BODY) else "") for name, sql, body in cursor.fetchall()]
        else:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            present = cursor.fetchall()
    names, definitions = {name for name, _sql in present}, [_words(sql) for _name, sql in present]
    return {
        name: "has been replaced by another" if name in names else "is missing or switched off"
        for _table, name, sql in _definitions(using)
        if _words(sql) not in definitions
    }


def drop_triggers(using: str = DEFAULT_DB_ALIAS) -> None:
    with connections[using].cursor() as cursor:
        for table, name, _sql in list(_definitions(using)):
            on_table = f" ON {table}" if connections[using].vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def install_triggers(using: str = DEFAULT_DB_ALIAS, **_signal: Any) -> None:
    if not faulty_triggers(using):
        return
    with transaction.atomic(using), connections[using].cursor() as cursor:
        drop_triggers(using)
        if connections[using].vendor == "postgresql":
            cursor.execute(_FUNCTION)
        for _table, _name, sql in list(_definitions(using)):
            cursor.execute(sql)


@contextmanager
def triggers_lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """For a restore, and for a migration that must rewrite permanent rows."""
    drop_triggers(using)
    try:
        yield
    finally:
        install_triggers(using)
