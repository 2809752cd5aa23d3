"""The operating rules in use, with what each saves and what it asks of the operator."""

from collections.abc import Iterator
from dataclasses import dataclass

from metric.demand.history import DAYS
from metric.fleet.fleet import Fleet
from optimizer.studies.savings import Rule
from rotable.results.plan_result import PlanResult
from rotable.results.wording import figure
from rotable.workbook.base.findings import counted


@dataclass(frozen=True)
class RuleInUse:
    key: Rule
    name: str
    asks: str
    per_year: float | None = None
    """How often it asks that."""

    @property
    def demand(self) -> str:
        return self.asks if self.per_year is None else f"{figure(self.per_year)} {self.asks}"


def rules_in_use(result: PlanResult) -> list[RuleInUse]:
    return list(_rules(result))


def by_need_shops(fleet: Fleet) -> list[int]:
    return [index for index, shop in enumerate(fleet.shops) if shop.repairs_by_need]


def _rules(result: PlanResult) -> Iterator[RuleInUse]:
    fleet, figures = result.fleet, result.figures

    def counting(key: Rule, name: str, what: str, rate: float | None) -> RuleInUse:
        if rate is None:
            return RuleInUse(key, name, what)
        return RuleInUse(key, name, f"{what} a year", rate * DAYS["year"] / DAYS[fleet.time_unit])

    if fleet.rules.idle_when_down:
        yield RuleInUse("idle_when_down", "Idle when down", "no use of an asset that lacks a part")
    if fleet.rules.cannibalise.any():
        moved = "units moved between assets"
        yield counting("cannibalise", "Cannibalising", moved, figures.cannibalisations)
    if fleet.rules.pools:
        yield counting("pools", "Lending", "loans between sites", figures.loans)
    if shops := by_need_shops(fleet):
        where = fleet.shop_label(shops[0]) if len(shops) == 1 else counted(len(shops), "shop")
        yield RuleInUse("by_need", "Repair by need", f"jobs chosen by the repair card in {where}")
