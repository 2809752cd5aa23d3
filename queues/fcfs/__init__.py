"""Exact solvers for several classes, first come first served."""
