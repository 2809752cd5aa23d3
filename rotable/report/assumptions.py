"""What the figures assume, under the rules in force."""

from collections.abc import Iterator

from metric.fleet.fleet import Fleet
from queues.runtime.arrays import Bools
from rotable.results.bursts import has_bursts
from rotable.workbook.base.findings import counted


def assumptions(fleet: Fleet) -> list[str]:
    new_servers = " and new servers" * bool(fleet.server_cost)
    return [
        "Figures are long-run averages, and only as good as the failure rates and repair times.",
        *_downtime(fleet),
        *_failures(fleet),
        *_supply(fleet),
        *_repair(fleet),
        f"Cost is the price of the spares{new_servers}, without repair, storage or transport.",
    ]


def _which(fleet: Fleet, items: Bools) -> str:
    """Of the items fitted to the asset; empty for none."""
    found = items[fleet.fitted]
    return "every item" if found.all() else counted(int(found.sum()), "item") * bool(found.any())


def _downtime(fleet: Fleet) -> Iterator[str]:
    if not fleet.size_known:
        return
    yield (
        "Only a missing part keeps an asset down. "
        "Servicing and the time to fit a spare are not counted."
    )
    if which := _which(fleet, fleet.needed == 0):
        yield f"An asset works without {which} whose needed is 0."
    if which := _which(fleet, fleet.grace_time > 0):
        yield f"For {which}, only the wait past its grace time keeps an asset down."


def _failures(fleet: Fleet) -> Iterator[str]:
    if fleet.rules.idle_when_down:
        yield "Failures come at random, and only on assets that are up."
    else:
        yield "Failures come at random, at a rate that does not fall when assets are down."
    if which := _which(fleet, has_bursts(fleet)):
        yield f"For {which}, failures come in bursts."
    if which := _which(fleet, fleet.rate_cv > 0):
        yield f"For {which}, the true rate is uncertain. Figures are means over what it may be."
        if any(shop.servers for shop in fleet.shops) and not fleet.rules.idle_when_down:
            yield "A shop that the true rates would make more than 95% busy works overtime."


def _supply(fleet: Fleet) -> Iterator[str]:
    yield "Each failure takes a spare or waits its turn for one, and at once orders a replacement."
    if len(fleet.types.names) > 1:
        yield "The types of asset at a site share its shelves, first come first served."
    if which := _which(fleet, fleet.rules.cannibalise):
        yield (
            f"Units of {which} are moved, at once and for nothing, between assets of one type at "
            "one site, so that the fewest are down."
        )
    else:
        yield "No part is taken from one asset to mend another."
    if fleet.rules.pools:
        yield "A site with an empty shelf borrows from the fullest shelf of its pool, and repays."
    elif len(fleet.sites) > 1:
        yield "A site is supplied only by its parent."


def _repair(fleet: Fleet) -> Iterator[str]:
    queueing = [shop for shop in fleet.shops if shop.servers]
    if len(fleet.part):
        yield "An assembly joins its shop's queue once it has the sub-item that it needs."
    if queueing:
        yield "Any of a shop's servers can do any of its repairs."
    if any(shop.discipline == "preemptive" for shop in queueing):
        yield "An interrupted repair keeps the work done."
    if any(shop.repairs_by_need for shop in queueing):
        yield "A shop that repairs by need follows its repair card, and interrupts no job."
