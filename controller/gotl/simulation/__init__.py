"""A season: a controller drives a plant, and the result is recorded."""
