"""Trigram indexes, with which PostgreSQL finds a part of a name without reading every row."""

from typing import Any

from django.db import DatabaseError, migrations, transaction

SEARCHED = {
    "certificates_certificate": ("number", "serial_number", "customer_name"),
    "instruments_instrument": ("serial_number", "asset_number", "name"),
    "instruments_customer": ("name", "code"),
}


def add_indexes(_apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(editor.connection.alias):
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
    except DatabaseError:
        return  # not installed, or not allowed: searching still works, more slowly
    for table, columns in SEARCHED.items():
        indexed = ", ".join(f"UPPER({column}::text) gin_trgm_ops" for column in columns)
        editor.execute(f"CREATE INDEX IF NOT EXISTS {table}_search ON {table} USING gin ({indexed})")


class Migration(migrations.Migration):
    dependencies = [("certificates", "0001_initial")]
    operations = [migrations.RunPython(add_indexes, migrations.RunPython.noop)]
