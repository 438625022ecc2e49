"""Doing the queued work, in a Celery worker or in threads of the server."""
