"""Estimate demand from a history of removals."""
