"""Propagate distributions through the supply graph."""
