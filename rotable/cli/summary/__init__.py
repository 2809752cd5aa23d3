"""The summary of a plan in the terminal: the decision first, and a screen or two at any size."""

from rotable.cli.summary.screen import show

__all__ = ["show"]
