"""Sheets that are taken along to where there is no network."""
