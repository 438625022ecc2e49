"""Wiring: settings, routes, the command line, the REST API, operations and the demo."""
