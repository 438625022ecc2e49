"""A calibration session: services for `opening` and `submitting` it, and its pages other than the sheet."""
