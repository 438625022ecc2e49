"""Changing a sheet by hand, from a page or through the API."""
