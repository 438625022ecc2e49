from typing import TypeVar

from django.db import models

AnyModel = TypeVar("AnyModel", bound=models.Model)


def locked(record: AnyModel) -> AnyModel:
    """The record as it is now, locked until the transaction ends. On SQLite every transaction locks all rows."""
    return record.__class__._base_manager.select_for_update(no_key=True).get(pk=record.pk)
