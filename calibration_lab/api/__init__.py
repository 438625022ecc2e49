"""The REST API: its views call the same services as the pages."""
