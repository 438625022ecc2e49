"""The pages on which customers' contacts see their own instruments, orders and certificates."""
