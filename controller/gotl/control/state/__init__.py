"""Brings a saved state to the present format, or over to other settings."""
