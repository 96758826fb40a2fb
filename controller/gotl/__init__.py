"""Heating control that works from the first day, by transfer from other houses."""

__version__ = "0.1.0"
