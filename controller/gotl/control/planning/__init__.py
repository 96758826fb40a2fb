"""The planner, its program and its solvers."""
