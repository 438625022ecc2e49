"""A calibration session's details and status, and the list of sessions."""
