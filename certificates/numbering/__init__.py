"""The laboratory's own pattern of certificate numbers, and their counting."""
