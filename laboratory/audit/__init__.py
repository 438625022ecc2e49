"""The audit trail: its actions, its chain of hashes, appending to it, and the page that shows it."""
