"""The home page and the search, which draw on every app."""
