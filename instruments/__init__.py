"""Customers, instruments, reference standards, calibration sessions and their readings."""
