"""Many networks and many rounds: the grid, the workers and the results."""
