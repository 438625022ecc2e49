"""The key that seals certificates."""
