"""A plan's leading figures, each with what it means: for the terminal and for the spreadsheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from optimizer.planning.result import PlanSearchResult
from rotable.results.bound import bound
from rotable.results.indicators import FILL_RATE, Indicator, leading, promised_share
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import priority_saving, ranks_in_use
from rotable.results.rules import rules_in_use
from rotable.results.wording import figure, margin, money, percent
from rotable.workbook.base.findings import counted


@dataclass(frozen=True)
class Headline:
    label: str
    value: float | None
    kind: Literal["money", "share", "points", "number"]
    """`points` is a difference of two shares, in percentage points."""
    remark: str = ""


@dataclass(frozen=True)
class Check:
    """A plan's promise beside its simulation, on one indicator."""

    plan: str
    measure: str
    cost: float
    promised: float
    simulated: float
    half_width: float


def title(result: PlanResult) -> str:
    if result.optimum:
        return f"The plan for {result.optimum.options.describe()}"
    how = "simulated" if result.figures.basis == "simulation" else "evaluated"
    return f"The given stock and priorities, {how}"


def scope(fleet: Fleet) -> str:
    """Such as "23 items, 1 site, 20 assets; money in EUR"."""
    assets = counted(int(fleet.assets.sum()), "asset") if fleet.size_known else "no fleet size"
    if len(fleet.types.names) > 1:
        assets += f" of {len(fleet.types.names):,} types"
    currency = f"; money in {fleet.currency}" if fleet.currency else ""
    items, sites = counted(len(fleet.items), "item"), counted(len(fleet.sites), "site")
    return f"{items}, {sites}, {assets}{currency}"


def headlines(result: PlanResult) -> list[Headline]:
    figures, optimum = result.figures, result.optimum
    met = "of failures are met from the shelf"
    if promised_share(result) == FILL_RATE and figures.fill_rate_half_width is not None:
        met = f"{margin(figures.fill_rate_half_width)} points (95% interval)"
    fill_rate = Headline("Fill rate", figures.fill_rate, "share", met)
    found = [_cost(result.fleet)]
    if result.is_buying:
        found += _from_today(result)
    if optimum:
        found += [*_priorities(optimum), *_other_plans(result), *_bound(result, optimum)]
    found = (
        [*_availability(result), *found, fill_rate]
        if result.fleet.size_known
        else [fill_rate, *found]
    )
    missing = "units are missing from assets"
    found.append(Headline("Backorders", figures.backorders, "number", missing))
    counting = (rule for rule in rules_in_use(result) if rule.per_year is not None)
    return found + [Headline(rule.name, rule.per_year, "number", rule.asks) for rule in counting]


def headline_text(result: PlanResult, line: Headline) -> str:
    if line.value is None:
        return "-"
    return {
        "money": money(line.value),
        "share": result.percent(line.value),
        "points": f"{line.value:.2f} points",
        "number": figure(line.value),
    }[line.kind]


def checks(result: PlanResult) -> list[Check]:
    """Empty unless the plan was verified."""
    verified, lead, baseline = result.verification, leading(result.fleet), result.baseline
    if verified is None:
        return []

    def check(name: str, cost: float, on: Indicator, promised: float, found: Figures) -> Check:
        return Check(name, on.name, cost, promised, on.of(found), on.half_width(found) or 0.0)

    found = [
        check("This plan", result.fleet.cost, on, on.of(result.figures), verified.plan)
        for on in dict.fromkeys([promised_share(result), lead])
    ]
    if verified.baseline and baseline and result.has_queues:
        name, cost = "Unlimited-capacity plan", baseline.fleet.cost
        found.append(check(name, cost, lead, baseline.promised, verified.baseline))
    return found


def _availability(result: PlanResult) -> Iterator[Headline]:
    figures, assets = result.figures, int(result.fleet.assets.sum())
    remark = f"on average {assets * (1 - figures.availability):,.2f} of {assets:,} assets are down"
    if (half_width := figures.half_width) is not None:
        remark = f"{margin(half_width)} points (95% interval)"
    yield Headline("Availability", figures.availability, "share", remark)
    if figures.availability_range:
        low, high = figures.availability_range
        yield Headline("Range, low", low, "share", "1 chance in 10 that the true rates give less")
        yield Headline("Range, high", high, "share", "1 chance in 10 that they give more")
    if result.optimum and (measure := result.optimum.options.measure) != "joint":
        level = figures.measures[measure]
        yield Headline(measure, level, "share", "the measure that the plan was chosen for")
    if not result.optimum and (target := result.fleet.target_availability) is not None:
        short, decimals = target - figures.availability, result.decimals
        remark = f"missed by {max(100 * short, 10**-decimals):.{decimals}f} points"
        if half_width and abs(short) < half_width:
            remark = "within the simulation's error"
        elif short <= 1e-12:
            remark = "met"
        yield Headline("Target", target, "share", remark)


def _cost(fleet: Fleet) -> Headline:
    stocked = int(fleet.stock.any(axis=1).sum())
    remark = f"{counted(int(fleet.stock.sum()), 'spare')} of {counted(stocked, 'item')}"
    if added := sum(shop.added_servers for shop in fleet.shops):
        remark += f", and {counted(added, 'server')} for {money(fleet.server_cost)}"
    return Headline("Cost", fleet.cost, "money", remark)


def _from_today(result: PlanResult) -> Iterator[Headline]:
    todo, least = result.changes, result.least_purchase_cost
    remark = counted(sum(lot.units for lot in todo.purchases), "spare")
    if servers := sum(each.servers for each in todo.servers):
        remark += f" and {counted(servers, 'server')}"
    if moved := sum(move.units for move in todo.moves):
        remark += f", after moving {moved:,} between sites"
    yield Headline("To buy", todo.cost, "money", remark)
    if least is not None:
        remark = "to buy if every owned spare counts as free"
        yield Headline("With --move-stock", least, "money", remark)
    if spare := sum(lot.units for lot in todo.surplus):
        remark = f"{counted(spare, 'spare')} owned, not needed"
        yield Headline("Surplus", sum(lot.value for lot in todo.surplus), "money", remark)
    if today := result.today:
        lead = leading(result.fleet)
        remark = f"{lead.name} with what is owned, worth {money(result.given.cost)}"
        yield Headline("Today", lead.of(today), "share", remark)


def _priorities(optimum: PlanSearchResult) -> Iterator[Headline]:
    saving = priority_saving(optimum)
    if saving is None:
        if ranks_in_use(optimum.fleet):
            remark = "first come first served does not reach the goal"
            yield Headline("Priorities save", None, "money", remark)
    elif saving.points is not None:
        remark = f"first come first served reaches {percent(saving.fcfs_availability)}"
        yield Headline(f"Priorities {saving.verb}", abs(saving.points), "points", remark)
    else:
        remark = f"first come first served needs {money(saving.fcfs.cost)}"
        if saving.money > 0:
            remark = f"{percent(saving.money / saving.fcfs.cost, 1)}; {remark}"
        yield Headline(f"Priorities {saving.verb}", abs(saving.money), "money", remark)


def _other_plans(result: PlanResult) -> Iterator[Headline]:
    if result.total_floor_cost is not None:
        remark = "against the same goal with no floor"
        yield Headline("Floors cost", result.total_floor_cost, "money", remark)
    if result.sharing_saving is not None:
        remark = "against planning each type of asset alone"
        yield Headline("Sharing saves", max(result.sharing_saving, 0), "money", remark)


def _bound(result: PlanResult, optimum: PlanSearchResult) -> Iterator[Headline]:
    options = optimum.options
    provable = options.budget is None and optimum.figures.basis == "analysis"
    if found := bound(result):
        remark = f"{'to buy; ' * found.on_purchases}gap {found.gap:.2%}"
        if found.is_loose:
            remark += "; a loose bound need not mean a poor plan"
        elif result.has_queues:
            remark += ", at these priorities and servers"
        yield Headline("Lower bound", found.least, "money", remark)
    elif provable and options.method == "greedy" and result.fleet.cost > 0:
        yield Headline("Lower bound", None, "money", "--method milp may prove one")
