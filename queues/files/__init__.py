"""Queue files in, JSON out."""
