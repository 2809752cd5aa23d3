"""The studies behind docs/accuracy-and-speed.md. Run one with `make benchmark NAME=scale`."""
