"""The people at a customer who get its mail."""
