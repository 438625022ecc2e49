"""The REST API: thin callers of the services that the pages call."""
