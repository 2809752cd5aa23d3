"""The papers' approximations."""
