"""Real houses: their controllers, and the store that keeps them. Nothing here speaks HTTP."""
