"""Traceability across certificates, in both directions."""
