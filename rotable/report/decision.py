"""The top of the report, in plain words: what to spend, what it buys and what priorities save."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from optimizer.planning.optimize import PlanSearchResult
from rotable.report.curves import availability_of
from rotable.report.rendering import figure, mean_count, money
from rotable.results.decisions import Changes, percent, priority_lists
from rotable.results.headlines import margin
from rotable.results.plan_result import PlanResult
from rotable.workbook.base.findings import counted, series


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    remark: str


@dataclass(frozen=True)
class Decision:
    heading: str
    cards: list[Card]
    steps: list[str]
    """What to do, in order."""
    remarks: list[str]


def decision(outcome: PlanResult, todo: Changes) -> Decision:
    cards = [_spending(outcome), _availability(outcome), _priorities(outcome)]
    if optimum := outcome.optimum:
        steps, remarks = _steps(outcome, todo), _plan_remarks(outcome, optimum, todo)
        return Decision(_heading(outcome, optimum), cards, list(steps), list(remarks))
    fleet, reached = outcome.fleet, percent(outcome.figures.availability)
    stock = f"Today's stock of {money(fleet.cost, fleet.currency)} gives"
    heading = f"{stock if fleet.stock.any() else 'With no spares, the fleet has'} {reached}"
    return Decision(f"{heading} availability", cards, [], list(_rating_remarks(outcome)))


def _heading(outcome: PlanResult, optimum: PlanSearchResult) -> str:
    figures, cost = outcome.figures, outcome.purchase_cost
    spend = f"Spend {money(cost, outcome.fleet.currency) if cost else 'nothing'}"
    if optimum.options.target_fill_rate is not None:
        return f"{spend} for a fill rate of {percent(figures.fill_rate)}"
    if optimum.options.target_backorders is not None:
        return f"{spend} to hold backorders to {figure(figures.backorders)}"
    reached = percent(figures.availability)
    today = outcome.today if outcome.given.stock.any() else None
    if today and today.availability < figures.availability - 1e-4:
        return f"{spend} to raise availability from {percent(today.availability)} to {reached}"
    return f"{spend} for {reached} availability"


def _spending(outcome: PlanResult) -> Card:
    fleet = outcome.fleet
    stocked = counted(int(fleet.stock.any(axis=1).sum()), "item")
    held = f"{counted(int(fleet.stock.sum()), 'spare')} of {stocked}"
    if added := sum(shop.added_servers for shop in fleet.shops):
        held += f", and {counted(added, 'new server')}"
    cost = money(fleet.cost, fleet.currency)
    if not outcome.optimum:
        return Card("What is owned", cost, f"{held}.")
    if outcome.given.stock.any():
        owned = money(outcome.given.cost, fleet.currency)
        held = f"The whole plan is worth {cost}: {held}. Today's stock is worth {owned}"
    return Card("What to spend", money(outcome.purchase_cost, fleet.currency), f"{held}.")


def _availability(outcome: PlanResult) -> Card:
    figures, assets = outcome.figures, int(outcome.fleet.assets.sum())
    half_width = getattr(figures, "half_width", None)
    remark = "Availability" if half_width is None else f"Availability {margin(half_width)} points"
    remark += (
        f": on average {mean_count(assets * (1 - figures.availability))} of "
        f"{counted(assets, 'asset')} down for want of a part. "
        f"{percent(figures.fill_rate, 1)} of failures are met from the shelf."
    )
    label = "What it buys" if outcome.optimum else "What it gives"
    return Card(label, percent(figures.availability), remark)


def _priorities(outcome: PlanResult) -> Card:
    """Priorities that were kept as given can do harm."""
    best, currency = outcome.best, outcome.fleet.currency
    label = "What priorities" if outcome.optimum else "What priorities would"
    if not priority_lists(outcome.fleet):
        remark = "No shop has a limit on its servers, so nothing queues."
        if any(shop.servers for shop in outcome.fleet.shops):
            remark = "To find out, set a shop's discipline to preemptive or non-preemptive."
        return Card(f"{label} save", "Not in use", remark)
    if best is None:
        return Card(f"{label} save", "Not known", "No plan reaches the workbook's goal.")
    no_saving = Card(f"{label} save", "Nothing", "First come first served costs no more here.")
    fcfs, reached = best.fcfs, best.fcfs_availability
    if fcfs is None or reached is None:
        if all(len(each.ranks) == 1 for each in priority_lists(best.solution.fleet)):
            return no_saving
        return Card(f"{label} save", "Essential", "No plan without them was found for the goal.")
    lead = "Without them," if outcome.optimum else "In the optimised plan. Without them,"
    if best.options.budget is not None:
        gain = 100 * (availability_of(best) - reached)
        remark = f"{lead} the same budget reaches {percent(reached)}."
        return Card(f"{label} {'lose' if gain < 0 else 'gain'}", f"{abs(gain):.2f} points", remark)
    saving = round(fcfs.cost - best.solution.cost, 6)
    if not saving:
        return no_saving
    remark = f"{lead} the same goal needs a plan worth {money(fcfs.cost, currency)}"
    if outcome.given.stock.any() and outcome.optimum:
        # Owned stock makes the saving in cash differ from the saving in stock.
        cash = replace(outcome, fleet=fcfs.fleet).purchase_cost - outcome.purchase_cost
        if round(cash - saving, 2):
            change = f"{money(abs(cash), currency)} {'less' if cash < 0 else 'more'}"
            remark = f"In stock held. {remark}, and {change if cash else 'no more'} in purchases"
    elif saving > 0:
        remark += f", so they save {percent(saving / fcfs.cost, 1)}"
    verb = "save" if saving > 0 else "cost"
    return Card(f"{label} {verb}", money(abs(saving), currency), f"{remark}.")


def _steps(outcome: PlanResult, todo: Changes) -> Iterator[str]:
    fleet = outcome.fleet
    if moved := sum(move.units for move in todo.moves):
        yield f"Move {counted(moved, 'owned spare')} between sites."
    if todo.purchases:
        spares = counted(sum(lot.units for lot in todo.purchases), "spare")
        items = counted(len({lot.item for lot in todo.purchases}), "item")
        value = money(sum(lot.value for lot in todo.purchases), fleet.currency)
        yield f"Buy {spares} of {items}, for {value}."
    if todo.servers:
        places = [f"{each.servers:,} in {fleet.shop_label(each.shop)}" for each in todo.servers]
        where = series(places) if len(places) <= 4 else f"spread over {len(places):,} shops"
        added = counted(sum(each.servers for each in todo.servers), "server")
        value = money(sum(each.cost for each in todo.servers), fleet.currency)
        if len(places) == 1:
            yield f"Add {added} to {fleet.shop_label(todo.servers[0].shop)}, for {value}."
        else:
            yield f"Add {added}, for {value}: {where}."
    if ranked := [each for each in priority_lists(fleet) if len(each.ranks) > 1]:
        where = fleet.shop_label(ranked[0].shop) if len(ranked) == 1 else f"{len(ranked):,} shops"
        yield f"Repair by priority in {where}. The plan depends on it."


def _plan_remarks(outcome: PlanResult, optimum: PlanSearchResult, todo: Changes) -> Iterator[str]:
    currency, today, options = outcome.fleet.currency, outcome.today, optimum.options
    if today is None:
        yield "Today's stock cannot be rated: with today's servers, a shop cannot keep up."
    elif outcome.given.stock.any():
        yield (
            f"Today's stock and priorities give {percent(today.availability)} availability, a "
            f"fill rate of {percent(today.fill_rate)} and {figure(today.backorders)} backorders."
        )
    if spare := sum(lot.units for lot in todo.surplus):
        value = money(sum(lot.value for lot in todo.surplus), currency)
        yield (
            f"The plan has no use for {counted(spare, 'owned spare')}, worth {value}, and counts "
            "no income from them. A plan that keeps them (--keep-stock) may need to buy less."
        )
    if paying := _paying_servers(outcome, optimum):
        where = series(paying, "or") if len(paying) <= 2 else f"any of {len(paying):,} shops"
        yield f"One more server in {where} would save more than it costs (--servers buys them)."
    if options.measure != "joint":
        level = percent(outcome.analysis.measures[options.measure])
        yield (
            f"The plan was chosen on the measure {options.measure}, which gives it {level}. "
            "Availability on this page is always the joint measure."
        )
    if (bound := optimum.lower_bound) is not None and (cost := outcome.fleet.cost):
        proof = "With these priorities and servers, no plan reaches the goal for less"
        if bound >= cost * (1 - 1e-9):
            yield f"{proof}."
        else:
            gap = max((cost - bound) / cost, 1e-4)
            yield f"{proof} than {money(bound, currency)}: this one is within {gap:.2%} of that."


def _paying_servers(outcome: PlanResult, optimum: PlanSearchResult) -> list[str]:
    fleet = outcome.fleet
    return [
        fleet.shop_label(shop)
        for shop, saving in optimum.server_savings.items()
        if (price := fleet.shops[shop].server_cost) is not None
        and saving > price
        and not optimum.options.servers
    ]


def _rating_remarks(outcome: PlanResult) -> Iterator[str]:
    best, currency = outcome.best, outcome.fleet.currency
    if best is None:
        yield "No plan reaches the workbook's goal. To see why, run rotable optimize."
        return
    remark = (
        f"For comparison, the optimised plan for {best.options.describe()} gives "
        f"{percent(availability_of(best))} with stock worth {money(best.solution.cost, currency)}."
    )
    if outcome.given.stock.any():
        to_buy = replace(outcome, fleet=best.solution.fleet).purchase_cost
        remark += f" It needs {money(to_buy, currency) if to_buy else 'nothing'} in purchases."
    yield f"{remark} For that plan in full, run rotable optimize."
