"""The public operations: run the solvers, and answer in the names of the design."""
