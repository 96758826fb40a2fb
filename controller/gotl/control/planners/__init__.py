"""Planners turn the zones' models and forecasts into plans."""
