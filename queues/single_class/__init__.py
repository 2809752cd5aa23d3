"""Solvers for one class of job."""
