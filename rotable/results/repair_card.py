"""The foreman's card for a shop that repairs by need."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.fleet import Fleet
from metric.fleet.flow import flow
from metric.fleet.need import need_score
from rotable.results.rules import by_need_shops

HOW_TO_READ = (
    "When a server comes free, look up each waiting item under its cover, and start the oldest "
    "job of the item with the lowest number. Cover is the units on the site's shelf, plus those "
    "in work in this shop, less the demands that wait. No job is interrupted."
)
_MOST_COVER = 1000


@dataclass(frozen=True)
class RepairCard:
    shop: int
    items: list[int]
    """Most urgent first, when all are short."""
    ranks: list[list[int]]
    """For each item, its place in the order at a cover below 0, of 0, of 1, … up to its stock."""

    @property
    def covers(self) -> list[str]:
        return cover_names(max(map(len, self.ranks)))


def cover_names(count: int) -> list[str]:
    return ["below 0", *map(str, range(count - 1))]


def repair_cards(fleet: Fleet) -> list[RepairCard]:
    """One for each such shop that repairs anything, in the order of Shops."""
    if not (shops := by_need_shops(fleet)):
        return []
    flows, cards = flow(fleet), []
    for shop in shops:
        site = fleet.shops[shop].site
        repaired = np.flatnonzero((fleet.shop[:, site] == shop) & (flows.repairs[:, site] > 0))
        if not len(repaired):
            continue
        # The sort below is stable, so ties go to the name that sorts first, as in the simulator.
        items = np.array(sorted(repaired.tolist(), key=fleet.items.__getitem__))
        lengths = np.minimum(fleet.stock[items, site], _MOST_COVER) + 2
        item = np.repeat(items, lengths)
        cover = np.concatenate([np.arange(length) - 1 for length in lengths])
        score = need_score(cover, flows.demand[item, site], fleet.repair_time[item, site])
        rank = np.argsort(np.argsort(-score, kind="stable")) + 1
        rows = [each.tolist() for each in np.split(rank, np.cumsum(lengths)[:-1])]
        order = sorted(range(len(items)), key=lambda row: rows[row][0])
        cards.append(RepairCard(shop, items[order].tolist(), [rows[row] for row in order]))
    return cards
