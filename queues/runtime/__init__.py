"""Compilation and array types, for every package."""
