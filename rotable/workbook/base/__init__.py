"""Records, limits and safe output."""
