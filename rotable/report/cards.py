"""The three figures at the top of the report."""

from dataclasses import dataclass

from rotable.report.rendering import mean_count, money
from rotable.results.changes import changes
from rotable.results.indicators import AVAILABILITY, promised_share
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import PrioritySaving, priority_lists, priority_saving, ranks_in_use
from rotable.results.rules import by_need_shops, rules_in_use
from rotable.results.wording import figure, margin, percent
from rotable.workbook.base.findings import counted


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    remark: str


def cards(result: PlanResult) -> list[Card]:
    saving = None if priority_lists(result.fleet) else _largest_saving(result)
    third = saving or (_priorities(result) if result.has_queues else _backorders(result))
    return [_spending(result), _level(result), third]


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
    figures, lead = result.figures, promised_share(result)
    half_width, assets = lead.half_width(figures), int(result.fleet.assets.sum())
    remark = lead.label if half_width is None else f"{lead.label} {margin(half_width)} points"
    if lead == AVAILABILITY:
        remark += (
            f": on average {mean_count(assets * (1 - figures.availability))} of "
            f"{counted(assets, 'asset')} down for want of a part. "
            f"{percent(figures.fill_rate, 1)} of failures are met from the shelf."
        )
    else:
        remark += ": the share of demand that is met from the shelf at once."
        if result.fleet.size_known:
            remark += f" Availability is {result.percent(figures.availability)}."
    label = "What it buys" if result.optimum else "What it gives"
    return Card(label, result.percent(lead.of(figures)), remark)


def _backorders(result: PlanResult) -> Card:
    remark = "Backorders: the failures that wait for a spare, on average."
    return Card("What is still short", figure(result.figures.backorders), remark)


def _largest_saving(result: PlanResult) -> Card | None:
    """Of the operating rules and the shared shelves."""
    savings = [(result.sharing_saving or 0, "sharing shelves", "planning each type of asset alone")]
    for rule in rules_in_use(result):
        other = (
            "fixed ranks that interrupt no job" if rule.key == "by_need" else "a plan without it"
        )
        savings.append((result.rule_savings.get(rule.key) or 0, rule.name.lower(), other))
    saving, name, other = max(savings)
    if saving <= 0:
        return None
    remark = f"Against {other}{'' if result.optimum else ', in the optimised plan'}."
    return Card(f"What {name} saves", money(saving, result.fleet.currency), remark)


def _priorities(result: PlanResult) -> Card:
    label, best = "What priorities" if result.optimum else "What priorities would", result.best
    if not priority_lists(result.fleet):
        remark = "To find out, set a shop's discipline to preemptive or non-preemptive."
        if by_need_shops(result.fleet):
            remark = "Repair is by need, with no fixed ranks."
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
