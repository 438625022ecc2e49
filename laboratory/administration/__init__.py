"""Setting the laboratory up, and keeping its profile and its staff."""
