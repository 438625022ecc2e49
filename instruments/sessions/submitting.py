"""Keeps the import path of release 0.1.0 working. New code imports from `instruments.sessions.services`."""

from instruments.sessions.services import submit

__all__ = ["submit"]
