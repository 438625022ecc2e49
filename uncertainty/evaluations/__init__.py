"""Stored evaluations of calibration files."""
