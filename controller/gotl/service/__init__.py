"""The controller as an HTTP service."""
