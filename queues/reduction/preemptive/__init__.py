"""The reduced-order model of a preemptive shop."""
