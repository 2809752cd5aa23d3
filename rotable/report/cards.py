"""The three figures at the top of the report."""

from dataclasses import dataclass

from rotable.report.rendering import mean_count, money
from rotable.results.changes import changes
from rotable.results.indicators import leading
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import PrioritySaving, priority_lists, priority_saving, ranks_in_use
from rotable.results.rules import by_need_shops
from rotable.results.wording import figure, margin, percent
from rotable.workbook.base.findings import counted


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    remark: str


def cards(result: PlanResult) -> list[Card]:
    by_need_only = by_need_shops(result.fleet) and not priority_lists(result.fleet)
    return [_spending(result), _level(result), (_by_need if by_need_only else _priorities)(result)]


def _spending(result: PlanResult) -> Card:
    fleet = result.fleet
    stocked = counted(int(fleet.stock.any(axis=1).sum()), "item")
    held = f"{counted(int(fleet.stock.sum()), 'spare')} of {stocked}"
    if added := sum(shop.added_servers for shop in fleet.shops):
        held += f", and {counted(added, 'new server')}"
    cost = money(fleet.cost, fleet.currency)
    if not result.optimum:
        return Card("What is owned", cost, f"{held}.")
    if result.is_buying:
        owned = money(result.given.cost, fleet.currency)
        held = f"The whole plan is worth {cost}: {held}. Today's stock is worth {owned}"
    return Card("What to spend", money(result.changes.cost, fleet.currency), f"{held}.")


def _level(result: PlanResult) -> Card:
    figures, lead = result.figures, leading(result.fleet)
    half_width, assets = lead.half_width(figures), int(result.fleet.assets.sum())
    remark = lead.label if half_width is None else f"{lead.label} {margin(half_width)} points"
    if result.fleet.size_known:
        remark += (
            f": on average {mean_count(assets * (1 - figures.availability))} of "
            f"{counted(assets, 'asset')} down for want of a part. "
            f"{percent(figures.fill_rate, 1)} of failures are met from the shelf."
        )
    else:
        remark += (
            ": the share of demand that is met from the shelf at once. "
            f"On average {figure(figures.backorders)} units are awaited."
        )
    label = "What it buys" if result.optimum else "What it gives"
    return Card(label, result.percent(lead.of(figures)), remark)


def _by_need(result: PlanResult) -> Card:
    label = "What repair by need saves"
    if (saving := result.rule_savings.get("by_need")) is None:
        return Card(label, "Not known", "No plan without it was found for the goal.")
    where = "" if result.optimum else ", in the optimised plan"
    remark = f"Against fixed ranks that interrupt no job{where}."
    return Card(label, money(saving, result.fleet.currency) if saving > 0 else "Nothing", remark)


def _priorities(result: PlanResult) -> Card:
    label, best = "What priorities" if result.optimum else "What priorities would", result.best
    if not priority_lists(result.fleet):
        remark = "No shop has a limit on its servers, so nothing queues."
        if any(shop.servers for shop in result.fleet.shops):
            remark = "To find out, set a shop's discipline to preemptive or non-preemptive."
        return Card(f"{label} save", "Not in use", remark)
    if best is None:
        return Card(f"{label} save", "Not known", "No plan was found for the workbook's goal.")
    saving = priority_saving(best)
    if saving is None and ranks_in_use(best.fleet):
        return Card(f"{label} save", "Essential", "No plan without them was found for the goal.")
    if saving is None or (saving.points is None and not saving.money):
        return Card(f"{label} save", "Nothing", "First come first served costs no more here.")
    return Card(f"{label} {saving.verb}", *_worded(result, saving))


def _worded(result: PlanResult, saving: PrioritySaving) -> tuple[str, str]:
    currency = result.fleet.currency
    lead = "Without them," if result.optimum else "In the optimised plan. Without them,"
    if saving.points is not None:
        reached = percent(saving.fcfs_availability)
        return f"{abs(saving.points):.2f} points", f"{lead} the same budget reaches {reached}."
    remark = f"{lead} the same goal needs a plan worth {money(saving.fcfs.cost, currency)}"
    if result.is_buying:
        # Owned stock makes the saving in cash differ from the saving in stock.
        cash = changes(result.given, saving.fcfs).cost - result.changes.cost
        if round(cash - saving.money, 2):
            change = f"{money(abs(cash), currency)} {'less' if cash < 0 else 'more'}"
            remark = f"In stock held. {remark}, and {change if cash else 'no more'} in purchases"
    elif saving.money > 0:
        remark += f", so they save {percent(saving.money / saving.fcfs.cost, 1)}"
    return money(abs(saving.money), currency), f"{remark}."
