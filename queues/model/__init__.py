"""A shop, and its result."""
