"""The result sheets on the repair shops."""

import numpy as np

from metric.fleet.fleet import NO_SHOP, Fleet
from metric.fleet.flow import flow
from rotable.export.fields import (
    COUNT,
    if_filled,
    item_fields,
    money_field,
    share_field,
    shop_fields,
    time_field,
)
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import priority_lists
from rotable.results.repair_card import HOW_TO_READ, cover_names, repair_cards
from rotable.workbook.styling import Field


def priorities(result: PlanResult) -> list[Field]:
    """Each shop's list, first rank first."""
    fleet = result.fleet
    rows = [
        (each.shop, rank, item)
        for each in priority_lists(fleet)
        for rank, items in each.ranks.items()
        for item in items
    ]
    shop, rank, item = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    at = item, np.array([each.site for each in fleet.shops], dtype=np.int64)[shop]
    order = "1 goes first. Within a rank, jobs start in order of arrival."
    return [
        *shop_fields(fleet, shop.tolist()),
        Field("Rank", rank.tolist(), COUNT, order),
        *item_fields(fleet, item.tolist()),
        time_field(fleet, "Repair time", fleet.repair_time[at]),
        time_field(fleet, "Wait", result.figures.wait[at], "Mean time until a job is started."),
    ]


def shop_loads(result: PlanResult) -> list[Field]:
    fleet, figures, flows = result.fleet, result.figures, flow(result.fleet)
    shops, indices = fleet.shops, range(len(fleet.shops))
    savings = result.optimum.server_savings if result.optimum else {}
    named = (fleet.shop != NO_SHOP) & (flows.repairs > 0)
    jobs, waiting = (
        np.bincount(fleet.shop[named], weights[named], len(shops))
        for weights in (flows.repairs, flows.repairs * figures.wait)
    )
    overtime = [] if figures.overtime_chance is None else figures.overtime_chance.tolist()
    worth = "The stock that one more server would save, at the same goal."
    return [
        *shop_fields(fleet, indices),
        Field("Discipline", [shop.discipline for shop in shops], "@"),
        Field("Servers", [shop.servers for shop in shops], COUNT, "Blank is unlimited."),
        *if_filled(Field("New servers", [shop.added_servers or None for shop in shops], COUNT)),
        Field("Work", flows.load.tolist(), "#,##0.00", "The mean number of servers in work."),
        share_field("Busy", figures.utilisation.tolist()),
        *if_filled(share_field("Overtime chance", overtime, "That the true rates call for it.")),
        time_field(fleet, "Mean wait", waiting / np.where(jobs > 0, jobs, np.nan)),
        *if_filled(
            money_field(
                fleet, "One more server saves", [savings.get(shop) for shop in indices], worth
            ),
            money_field(fleet, "Server cost", [shop.server_cost for shop in shops]),
        ),
    ]


def repair_card(fleet: Fleet) -> list[Field]:
    """A row for each item of each shop that repairs by need, and a column for each cover."""
    rows = [
        (card.shop, item, ranks)
        for card in repair_cards(fleet)
        for item, ranks in zip(card.items, card.ranks, strict=True)
    ]
    covers = cover_names(max((len(ranks) for *_, ranks in rows), default=1))
    return [
        *shop_fields(fleet, [shop for shop, *_ in rows]),
        *item_fields(fleet, [item for _, item, _ in rows]),
        *(
            Field(
                f"Cover {cover}",
                [ranks[column] if column < len(ranks) else None for *_, ranks in rows],
                COUNT,
                "" if column else HOW_TO_READ,
            )
            for column, cover in enumerate(covers)
        ),
    ]
