"""Read a history of removals, in the forms that people keep it."""
