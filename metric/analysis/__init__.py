"""Evaluate a stock by formula."""
