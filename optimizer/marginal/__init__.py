"""Choose stock by marginal analysis."""
