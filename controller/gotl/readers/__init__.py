"""Users' files: logs, prices and weather."""
