"""The physics and the cost of heating, for planners and accounts alike. Numbers or arrays."""
