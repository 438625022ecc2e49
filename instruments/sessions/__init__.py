"""Services for a calibration session: `opening` and planning it, and `submitting` it for review."""
