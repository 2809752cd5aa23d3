"""Goals and limits."""
