"""SQL that is written once, for the statements that every reading runs.

The ORM takes about three times as long to build one of them as the database takes to run it.
"""

from functools import cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections, models

AnyModel = TypeVar("AnyModel", bound=models.Model)


def fetch(sql: str, *parameters: Any) -> Any:
    """The first row, or None. Both databases must understand the SQL."""
    with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
        cursor.execute(sql, parameters)
        return cursor.fetchone() if cursor.description else None


@cache
def _selection(model: type[models.Model]) -> tuple[str, list[tuple[int, Any, Any]]]:
    """The statement up to its condition, and what turns each stored value into Python's."""
    table, operations = model._meta.db_table, connections[DEFAULT_DB_ALIAS].ops
    columns = [field.get_col(table) for field in model._meta.concrete_fields]
    converters = [
        (place, convert, column)
        for place, column in enumerate(columns)
        for convert in operations.get_db_converters(column) + column.get_db_converters(operations.connection)
    ]
    names = ", ".join(f'"{field.column}"' for field in model._meta.concrete_fields)
    return f"SELECT {names} FROM {table} WHERE ", converters


def select(model: type[AnyModel], condition: str, *parameters: Any, lock: bool = False) -> AnyModel | None:
    """With `lock`, the row is held until the transaction ends. On SQLite every transaction holds them all."""
    connection = connections[DEFAULT_DB_ALIAS]
    start, converters = _selection(model)
    row = fetch(start + condition + " FOR NO KEY UPDATE" * (lock and connection.vendor == "postgresql"), *parameters)
    if row is None:
        return None
    values = list(row)
    for place, convert, column in converters:
        values[place] = convert(values[place], column, connection)
    return model.from_db(DEFAULT_DB_ALIAS, [], values)


def insert(record: models.Model) -> None:
    """`save(force_insert=True)`, without signals."""
    connection = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in record._meta.concrete_fields if not field.primary_key or record.pk is not None]
    names = ", ".join(f'"{field.column}"' for field in fields)
    values = [field.get_db_prep_save(getattr(record, field.attname), connection) for field in fields]
    sql = f"INSERT INTO {record._meta.db_table} ({names}) VALUES ({', '.join(['%s'] * len(fields))}) RETURNING id"
    (record.pk,) = fetch(sql, *values)
    record._state.adding, record._state.db = False, DEFAULT_DB_ALIAS
