"""Choose priorities and servers."""
