"""Keeps the import path of release 0.1.0 working. New code imports from `certificates.issuing.services`."""

from certificates.issuing.services import approve

__all__ = ["approve"]
