"""A customer's own instruments, orders and certificates."""
