"""Plan repeatedly, to compare."""
