"""Mathematics that the solvers share."""
