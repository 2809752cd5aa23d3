"""The sentences in which `rotable check` gives the history and the rules in force."""

from collections.abc import Iterator, Mapping
from typing import Any

from rotable.workbook.base.findings import brief, counted, series

_ESSENTIALITY = {
    "essential": "an asset is down as soon as it lacks one",
    "redundant": "an asset can do without some of its units",
    "with_grace_time": "an asset keeps working for a grace time",
    "not_needed": "an asset works without it",
}
_ITEM_RULES = {
    "cannibalised_items": "moved from one asset to another to gather the shortages",
    "items_with_bursts": "failures come in bursts",
    "items_with_uncertain_rates": "the failure rate is uncertain",
    "items_with_min_fill_rate": "the fill rate has a floor",
}


def history_lines(history: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"{counted(history['removals'], 'removal')} of {counted(history['items'], 'item')}, "
        f"{history['from']} to {history['to']}, "
        + ("each with its date." if history["dated"] else "as totals by period.")
    )
    stated = "are updated by it" if history["learn_rates"] else "stand"
    rated = counted(history["rates_from_history"], "item")
    yield f"It gives the rates of {rated}. Stated rates {stated}."
    yield (
        "Exposure says how much the fleet ran."
        if history["exposure"]
        else "The fleet is taken to have run as it does now."
    )


def essentiality_lines(counts: Mapping[str, int]) -> Iterator[str]:
    for name, meaning in _ESSENTIALITY.items():
        if counts[name]:
            yield f"{counted(counts[name], 'item')}: {meaning}."


def rule_lines(rules: Mapping[str, Any]) -> Iterator[str]:
    for name, meaning in _ITEM_RULES.items():
        if rules[name]:
            yield f"{counted(rules[name], 'item')}: {meaning}."
    if rules["idle_when_down"]:
        yield "Nothing fails on an asset that is down."
    else:
        yield "Parts fail at the same rate however many assets are down."
    if not rules["cannibalised_items"]:
        yield "Nothing is cannibalised."
    for pool, sites in rules["pools"].items():
        yield f"Pool {brief(pool)}: {series([*map(brief, sites)])} lend to each other."
    if rules["repair_by_need"]:
        yield f"Repair by need: {series([*map(brief, rules['repair_by_need'])])}."
