"""A plan's leading figures, each with what it means: for the terminal and for the spreadsheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from metric.fleet.fleet import Fleet
from optimizer.planning.optimize import PlanSearchResult
from rotable.results.decisions import Changes, money, percent, priority_lists
from rotable.results.plan_result import Estimate, PlanResult
from rotable.workbook.base.findings import counted


@dataclass(frozen=True)
class Headline:
    label: str
    value: float | None
    kind: Literal["money", "share", "points", "number"]
    """`points` is a difference of two shares, in percentage points."""
    remark: str = ""


def title(outcome: PlanResult) -> str:
    if outcome.optimum:
        return f"The plan for {outcome.optimum.options.describe()}"
    how = "simulated" if outcome.command == "simulate" else "rated"
    return f"The given stock and priorities, {how}"


def scope(fleet: Fleet) -> str:
    """Such as "23 items, 1 site, 20 assets; money in EUR"."""
    sizes = {"item": len(fleet.items), "site": len(fleet.sites), "asset": int(fleet.assets.sum())}
    currency = f"; money in {fleet.currency}" if fleet.currency else ""
    return ", ".join(counted(size, noun) for noun, size in sizes.items()) + currency


def headlines(outcome: PlanResult, todo: Changes) -> list[Headline]:
    """Nothing here starts an optimisation."""
    figures, optimum = outcome.figures, outcome.optimum
    found = [*_availability(outcome), _cost(outcome.fleet)]
    if optimum:
        if outcome.given.stock.any():
            found += _from_today(outcome, todo)
        found += [*_priorities(outcome, optimum), *_bound(outcome.fleet.cost, optimum)]
    return [
        *found,
        Headline("Fill rate", figures.fill_rate, "share", "of failures are met from the shelf"),
        Headline("Backorders", figures.backorders, "number", "units are missing from assets"),
    ]


@dataclass(frozen=True)
class Check:
    """A plan's promise beside its simulation."""

    plan: str
    cost: float
    promised: float
    simulated: Estimate


def checks(outcome: PlanResult) -> list[Check]:
    """Empty unless the plan was verified."""
    verified = outcome.verification
    if verified is None:
        return []
    found = [Check("This plan", outcome.fleet.cost, outcome.figures.availability, verified.plan)]
    if verified.classic and (classic := outcome.classic):
        name = "Unlimited-capacity plan"
        found.append(Check(name, classic.fleet.cost, classic.promised, verified.classic))
    return found


def margin(half_width: float) -> str:
    """Such as "± 0.18", in percentage points. A simulation's error never shows as none."""
    return f"± {max(100 * half_width, 0.01 if half_width else 0):.2f}"


def _availability(outcome: PlanResult) -> Iterator[Headline]:
    figures, assets = outcome.figures, int(outcome.fleet.assets.sum())
    remark = f"on average {assets * (1 - figures.availability):,.2f} of {assets:,} assets are down"
    if (half_width := getattr(figures, "half_width", None)) is not None:
        remark = f"{margin(half_width)} points (95% interval)"
    yield Headline("Availability", figures.availability, "share", remark)
    if outcome.optimum and (measure := outcome.optimum.options.measure) != "joint":
        level = outcome.analysis.measures[measure]
        yield Headline(measure, level, "share", "the measure that the plan was chosen for")
    if not outcome.optimum and (target := outcome.fleet.target_availability) is not None:
        short = target - figures.availability
        remark = f"missed by {max(100 * short, 0.01):.2f} points" if short > 1e-9 else "met"
        if half_width and abs(short) < half_width:
            remark = "within the simulation's error"
        yield Headline("Target", target, "share", remark)


def _cost(fleet: Fleet) -> Headline:
    stocked = int(fleet.stock.any(axis=1).sum())
    remark = f"{counted(int(fleet.stock.sum()), 'spare')} of {counted(stocked, 'item')}"
    if added := sum(shop.added_servers for shop in fleet.shops):
        remark += f", and {counted(added, 'server')} for {money(fleet.server_cost)}"
    return Headline("Cost", fleet.cost, "money", remark)


def _from_today(outcome: PlanResult, todo: Changes) -> Iterator[Headline]:
    remark = counted(sum(lot.units for lot in todo.purchases), "spare")
    if servers := sum(each.servers for each in todo.servers):
        remark += f" and {counted(servers, 'server')}"
    if moved := sum(move.units for move in todo.moves):
        remark += f", after moving {moved:,} between sites"
    yield Headline("To buy", outcome.purchase_cost, "money", remark)
    if spare := sum(lot.units for lot in todo.surplus):
        remark = f"{counted(spare, 'spare')} owned, not needed; see --keep-stock"
        yield Headline("Surplus", sum(lot.value for lot in todo.surplus), "money", remark)
    if today := outcome.today:
        remark = f"availability with what is owned, worth {money(outcome.given.cost)}"
        yield Headline("Today", today.availability, "share", remark)


def _priorities(outcome: PlanResult, optimum: PlanSearchResult) -> Iterator[Headline]:
    """Priorities that were kept as given can do harm."""
    fcfs, reached = optimum.fcfs, optimum.fcfs_availability
    if fcfs is None or reached is None:
        if any(len(found.ranks) > 1 for found in priority_lists(outcome.fleet)):
            remark = "first come first served does not reach the goal"
            yield Headline("Priorities save", None, "money", remark)
    elif optimum.options.budget is not None:
        gain = 100 * (outcome.figures.availability - reached)
        remark = f"first come first served reaches {percent(reached)}"
        yield Headline(f"Priorities {'gain' if gain >= 0 else 'lose'}", abs(gain), "points", remark)
    else:
        saving = round(fcfs.cost - outcome.fleet.cost, 6)
        remark = f"first come first served needs {money(fcfs.cost)}"
        if saving > 0:
            remark = f"{percent(saving / fcfs.cost, 1)}; {remark}"
        label = f"Priorities {'save' if saving >= 0 else 'cost'}"
        yield Headline(label, abs(saving), "money", remark)


def _bound(cost: float, optimum: PlanSearchResult) -> Iterator[Headline]:
    bound, options = optimum.lower_bound, optimum.options
    if bound is not None:
        gap = max(cost - bound, 0) / cost if cost else 0.0
        remark = f"gap {gap:.2%}; holds at these priorities and servers"
        yield Headline("Lower bound", bound, "money", remark)
    elif options.method == "greedy" and options.budget is None and cost > 0:
        yield Headline("Lower bound", None, "money", "--method milp may prove one")
