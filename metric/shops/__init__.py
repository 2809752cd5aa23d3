"""Each shop's congestion."""
