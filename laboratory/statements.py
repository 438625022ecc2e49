"""Keeps the import path of release 0.1.0 working. New code imports from `laboratory.sql`."""

from laboratory.sql import AnyModel, fetch, insert, select

__all__ = ["AnyModel", "fetch", "insert", "select"]
