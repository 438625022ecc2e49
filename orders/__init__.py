"""A customer's order, from the delivery of the instruments to that of their certificates."""
