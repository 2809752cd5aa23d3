"""How the fleet is run: one operating rule to a file."""
