"""Keeping a laboratory running and whole: serving, upgrading, verifying, backing up."""
