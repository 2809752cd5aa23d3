"""How precise a simulation is unless told otherwise. Importing this does not import Numba."""

PRECISION = 0.002
"""The half-width of the 95% confidence interval."""
