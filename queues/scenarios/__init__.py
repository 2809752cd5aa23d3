"""Turn a solved shop into congestion scenarios."""
