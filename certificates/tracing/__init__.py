"""Questions that span certificates: traceability in both directions, and drift."""
