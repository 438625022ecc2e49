"""Signing in by a link, and the check that every page of the portal goes through."""
