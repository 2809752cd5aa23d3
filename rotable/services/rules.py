"""Switching an operating rule on for a fleet that is already loaded."""

from dataclasses import replace

import numpy as np

from metric.fleet.fleet import Fleet
from rotable.workbook import LoadedFleet


def with_rules(fleet: Fleet, *, idle_when_down: bool, cannibalise: bool) -> Fleet:
    """As if Settings said yes to each rule that is true here. An item's own no stands."""
    asked = {"idle_when_down": idle_when_down, "cannibalise": cannibalise}
    if not any(asked.values()):
        return fleet
    rules, refused = fleet.rules, np.zeros(len(fleet.items), dtype=bool)
    if isinstance(fleet, LoadedFleet):
        if stated := fleet.source.sheets["Items"].clean.get("cannibalise"):
            refused = np.array([cell == "no" for cell in stated])
        # An exported plan then keeps the rules that it was made under.
        settings = {**fleet.source.settings, **{name: "yes" for name in asked if asked[name]}}
        fleet = replace(fleet, source=replace(fleet.source, settings=settings))
    rules = replace(
        rules,
        idle_when_down=rules.idle_when_down or idle_when_down,
        cannibalise=rules.cannibalise | (cannibalise & fleet.fitted & ~refused),
    )
    return replace(fleet, rules=rules)
