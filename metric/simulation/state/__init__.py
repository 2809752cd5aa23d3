"""A replication's tables, state and calendar."""
