"""Rows from a rig or a file. They fill a sheet's empty readings, or else are added, and never overwrite."""
