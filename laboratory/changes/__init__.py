"""Changes to records that people edit: a stale one is refused, and the others are audited."""
