"""The top of the report, in plain words: what to do, and what is worth knowing."""

from collections.abc import Iterator
from dataclasses import dataclass

from metric.fleet.figures import Figures
from metric.fleet.fleet import Fleet
from optimizer.planning.result import PlanSearchResult
from rotable.report.cards import Card, cards
from rotable.report.rendering import money
from rotable.results.bound import Bound, bound
from rotable.results.changes import changes
from rotable.results.indicators import leading
from rotable.results.plan_result import PlanResult
from rotable.results.priorities import ranks_in_use
from rotable.results.rules import by_need_shops
from rotable.results.wording import figure, percent
from rotable.workbook.base.findings import counted, series


@dataclass(frozen=True)
class Decision:
    heading: str
    cards: list[Card]
    steps: list[str]
    """What to do, in order."""
    remarks: list[str]


def decision(result: PlanResult) -> Decision:
    if optimum := result.optimum:
        remarks = [*_range(result), *_owned_stock(result), *_plan_remarks(result, optimum)]
        return Decision(_heading(result, optimum), cards(result), list(_steps(result)), remarks)
    fleet = result.fleet
    stock = f"Today's stock of {money(fleet.cost, fleet.currency)} gives"
    heading = f"{stock if fleet.stock.any() else 'With no spares, the fleet has'} "
    remarks = [*_range(result), _against_the_optimum(result)]
    return Decision(heading + _level(result, result.figures), cards(result), [], remarks)


def _level(result: PlanResult, figures: Figures) -> str:
    if result.fleet.size_known:
        return f"{result.percent(figures.availability)} availability"
    return f"a fill rate of {result.percent(figures.fill_rate)}"


def _heading(result: PlanResult, optimum: PlanSearchResult) -> str:
    figures, cost, today = result.figures, result.changes.cost, result.today
    spend = f"Spend {money(cost, result.fleet.currency) if cost else 'nothing'}"
    if optimum.options.target_fill_rate is not None:
        return f"{spend} for a fill rate of {result.percent(figures.fill_rate)}"
    if optimum.options.target_backorders is not None:
        return f"{spend} to hold backorders to {figure(figures.backorders)}"
    if today and today.availability < figures.availability - 1e-4:
        before, after = (result.percent(each.availability) for each in (today, figures))
        return f"{spend} to raise availability from {before} to {after}"
    return f"{spend} for {_level(result, figures)}"


def _steps(result: PlanResult) -> Iterator[str]:
    fleet, todo = result.fleet, result.changes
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
    if ranked := [each.shop for each in ranks_in_use(fleet)]:
        yield f"Repair by priority in {_where(fleet, ranked)}. The figures depend on it."
    if fleet.rules.cannibalise.any():
        yield "Move units between assets, to keep the fewest down. The figures depend on it."
    if fleet.rules.pools:
        yield "Let the sites of each pool lend to each other. The figures depend on it."
    if by_need := by_need_shops(fleet):
        yield f"Give the foreman the repair card in {_where(fleet, by_need)}."


def _where(fleet: Fleet, shops: list[int]) -> str:
    return fleet.shop_label(shops[0]) if len(shops) == 1 else f"{len(shops):,} shops"


def _range(result: PlanResult) -> Iterator[str]:
    if result.fleet.size_known and (ends := result.figures.availability_range):
        low, high = map(percent, ends)
        yield (
            f"The true failure rates are uncertain. With 8 chances in 10 they give an availability "
            f"between {low} and {high}."
        )


def _owned_stock(result: PlanResult) -> Iterator[str]:
    currency, today, todo = result.fleet.currency, result.today, result.changes
    if today:
        also = f", a fill rate of {percent(today.fill_rate)}" * result.fleet.size_known
        yield (
            f"Today's stock and priorities give {_level(result, today)}{also} and "
            f"{figure(today.backorders)} backorders."
        )
    elif result.is_buying:
        yield "Today's stock cannot be evaluated: with today's servers, a shop cannot keep up."
    if spare := sum(lot.units for lot in todo.surplus):
        value = money(sum(lot.value for lot in todo.surplus), currency)
        yield (
            f"The plan has no use for {counted(spare, 'owned spare')}, worth {value}, and counts "
            "no income from them."
        )
    if (least := result.least_purchase_cost) is not None and least < todo.cost:
        yield (
            "A plan that counts every owned spare as free (--move-stock) would spend "
            f"{money(least, currency) if least else 'nothing'}."
        )


def _plan_remarks(result: PlanResult, optimum: PlanSearchResult) -> Iterator[str]:
    options = optimum.options
    if paying := _paying_servers(result, optimum):
        where = series(paying, "or") if len(paying) <= 2 else f"any of {len(paying):,} shops"
        yield f"One more server in {where} would save more than it costs (--servers buys them)."
    if options.measure != "joint":
        level = percent(result.figures.measures[options.measure])
        yield (
            f"The plan was chosen on the measure {options.measure}, which gives it {level}. "
            "Availability on this page is always the joint measure."
        )
    if result.changes.cost and (found := bound(result)) and not found.is_loose:
        yield _proof(result, found)


def _proof(result: PlanResult, found: Bound) -> str:
    text = "With these priorities and servers, no" if result.has_queues else "No"
    less = "with stock worth less" if result.is_buying and not found.on_purchases else "for less"
    text += f" plan reaches the goal {less}"
    if found.gap:
        least = money(found.least, result.fleet.currency)
        text += f" than {least}: this one is within {found.gap:.2%} of that"
    return f"{text}."


def _paying_servers(result: PlanResult, optimum: PlanSearchResult) -> list[str]:
    fleet = result.fleet
    return [
        fleet.shop_label(shop)
        for shop, saving in optimum.server_savings.items()
        if (price := fleet.shops[shop].server_cost) is not None
        and saving > price
        and not optimum.options.servers
    ]


def _against_the_optimum(result: PlanResult) -> str:
    best, currency = result.best, result.fleet.currency
    if best is None:
        return "No plan was found for the workbook's goal. To see why, run rotable optimize."
    reached = result.percent(leading(result.fleet).of(best.figures))
    remark = (
        f"For comparison, the optimised plan for {best.options.describe()} gives "
        f"{reached} with stock worth {money(best.fleet.cost, currency)}."
    )
    if result.given.stock.any():
        to_buy = changes(result.given, best.fleet).cost
        remark += f" It needs {money(to_buy, currency) if to_buy else 'nothing'} in purchases."
    return f"{remark} For that plan in full, run rotable optimize."
