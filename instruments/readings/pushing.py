"""Keeps the import path of release 0.1.0 working. New code imports from `instruments.pushing.services`."""

from instruments.pushing.services import record_readings
from laboratory.files import Upload

__all__ = ["Upload", "record_readings"]
