"""The laboratory's profile, its staff and their roles, the audit trail and durable jobs."""

from importlib.metadata import version

RELEASE = version("calibration-lab")
