"""Idle assets, to first order: the fleet fails at the rate of the assets that are up."""

from dataclasses import replace

from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow

_BUSIEST = 0.97
"""A shop with more work than servers grounds assets until it can just keep up."""


def as_it_runs(fleet: Fleet, availability: float) -> Fleet:
    """With the failure rates that a fleet of this availability has."""
    if not fleet.rules.idle_when_down:
        return fleet
    capacity = [
        _BUSIEST * shop.servers / load
        for shop, load in zip(fleet.shops, flow(fleet).load, strict=True)
        if shop.servers and load > 0
    ]
    return replace(fleet, failure_rate=fleet.failure_rate * min([availability, *capacity]))
