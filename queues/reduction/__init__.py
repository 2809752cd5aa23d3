"""Reduced-order methods for large shops."""
