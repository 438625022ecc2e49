"""Keeps the import path of release 0.1.0 working. New code imports from `laboratory.changes.services`."""

from laboratory.changes.services import save_record

__all__ = ["save_record"]
