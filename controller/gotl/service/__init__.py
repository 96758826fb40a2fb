"""The controller as an HTTP service, and its client."""
