"""Source houses: their sums, their files, and their fit to a target zone."""
