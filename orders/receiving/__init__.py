"""Receiving instruments, opening their sheets, and following an order's progress."""
