"""Each shop's load, waits and priority list, and the worth of one more server."""

from dataclasses import dataclass

import numpy as np

from metric.fleet.flow import flow
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import ranks_in_use

_NAMES_IN_ALL, _FEWEST_NAMES = 400, 12
"""The allocation holds every list whole, so the lists here are cut to keep the page short."""


@dataclass(frozen=True)
class RankRow:
    rank: int
    size: int
    work_share: float
    wait: float
    names: list[str]
    """The dearest of its items, dearest first."""


@dataclass(frozen=True)
class ShopRow:
    index: int
    label: str
    servers: int | None
    added_servers: int
    discipline: str
    load: float
    utilisation: float
    overtime_chance: float | None
    repair_time: float
    wait: float
    server_saving: float | None
    server_cost: float | None
    ranks: list[RankRow]
    """Empty where the shop works first come first served."""


def shop_rows(result: PlanResult) -> list[ShopRow]:
    """Busiest first. Times are means over the shop's repairs."""
    fleet, figures, flows = result.fleet, result.figures, flow(result.fleet)
    savings = result.best.server_savings if result.best else {}
    ranked = {each.shop: each.ranks for each in ranks_in_use(fleet)}
    most = max(_NAMES_IN_ALL // max(sum(map(len, ranked.values())), 1), _FEWEST_NAMES)
    work, overtime = flows.repairs * fleet.repair_time, figures.overtime_chance

    def mean_wait(items: list[int], site: int) -> float:
        # A simulation has no wait for an item that it never saw repaired.
        waits, repairs = figures.wait[items, site], flows.repairs[items, site]
        seen = np.isfinite(waits) & (repairs > 0)
        return float(np.average(waits[seen], weights=repairs[seen])) if seen.any() else np.nan

    rows = []
    for index in np.argsort(-np.nan_to_num(figures.utilisation, nan=-1), kind="stable").tolist():
        shop, load = fleet.shops[index], float(flows.load[index])
        members = np.flatnonzero(fleet.shop[:, shop.site] == index).tolist()
        repairs = float(flows.repairs[members, shop.site].sum())
        ranks = [
            RankRow(
                rank,
                len(items),
                float(work[items, shop.site].sum() / load) if load else np.nan,
                mean_wait(items, shop.site),
                [fleet.items[i] for i in sorted(items, key=lambda i: -fleet.unit_cost[i])[:most]],
            )
            for rank, items in ranked.get(index, {}).items()
        ]
        rows.append(
            ShopRow(
                index=index,
                label=fleet.shop_label(index),
                servers=shop.servers,
                added_servers=shop.added_servers,
                discipline=shop.discipline,
                load=load,
                utilisation=float(figures.utilisation[index]),
                overtime_chance=None if overtime is None else float(overtime[index]),
                repair_time=load / repairs if repairs else np.nan,
                wait=mean_wait(members, shop.site),
                server_saving=savings.get(index),
                server_cost=shop.server_cost,
                ranks=ranks,
            )
        )
    return rows
