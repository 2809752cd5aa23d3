"""Scripts that keep the project in order. None is installed."""
