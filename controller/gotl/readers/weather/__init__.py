"""Weather files: reading them, and fitting them to a season."""
