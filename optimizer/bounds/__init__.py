"""Lower bounds on cost."""
