"""The sheet: one grid for every method, built from its declaration."""
