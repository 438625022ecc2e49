"""Approving the calibrations of an order together."""
