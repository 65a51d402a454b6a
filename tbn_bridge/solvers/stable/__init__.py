"""Stable configurations: `solver.StableSolver` answers a `problem.Problem`."""
