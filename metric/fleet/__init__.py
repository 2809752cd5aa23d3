"""The problem, and its figures."""
