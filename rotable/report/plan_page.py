"""A plan's report, and its summary in a notebook."""

import os
from collections import Counter
from functools import partial

from rotable.report import breakdown, evidence
from rotable.report.allocation import allocation
from rotable.report.assumptions import assumptions
from rotable.report.curves import curve_chart
from rotable.report.decision import decision
from rotable.report.history import history_section
from rotable.report.rendering import money, render, render_page, write_page
from rotable.report.shops import shop_rows
from rotable.results import floors, headlines
from rotable.results.bound import bound
from rotable.results.indicators import leading
from rotable.results.plan_result import PlanResult
from rotable.results.premises import premises
from rotable.results.repair_card import HOW_TO_READ, repair_cards
from rotable.results.rules import rules_in_use
from rotable.workbook import LoadedFleet


def write_report(result: PlanResult, path: str | os.PathLike[str]) -> None:
    write_page(path, report_page(result))


def report_page(result: PlanResult) -> str:
    """One page that needs no other file. It shows those comparisons that the result has."""
    fleet, given = result.fleet, result.given
    purchases_only = result.is_buying and bool(result.changes.purchases)
    queues = result.has_queues
    analysis = result.analysis or result.figures
    return render_page(
        "plan.html",
        result=result,
        fleet=fleet,
        lead=leading(fleet),
        bound=bound(result),
        title=headlines.title(result),
        scope=headlines.scope(fleet),
        source=given.source.name if isinstance(given, LoadedFleet) else "",
        caveat=given.source.caveat if isinstance(given, LoadedFleet) else "",
        money=partial(money, currency=fleet.currency),
        amount=money,
        share=result.percent,
        decision=decision(result),
        premises=premises(result),
        verdict=evidence.verdict(result),
        curve=curve_chart(result),
        queues=queues,
        promises=evidence.promises(result) if queues else [],
        purchases_only=purchases_only,
        spending=breakdown.spending(result, purchases_only),
        downtime=breakdown.downtime(result),
        sites=breakdown.site_rows(result),
        subfleets=floors.subfleets(result),
        floors=floors.floors(result),
        history=history_section(given, fleet),
        rules=rules_in_use(result),
        shops=shop_rows(result),
        cards=repair_cards(fleet),
        how_to_read_a_card=HOW_TO_READ,
        measures=analysis.measures if fleet.size_known else {},
        shop_methods=Counter(analysis.shop_methods.values()).most_common(),
        allocation=allocation(result),
        assumptions=assumptions(fleet),
    )


def notebook_summary(result: PlanResult) -> str:
    """The leading figures as a piece of HTML."""
    return render(
        "notebook.html",
        title=headlines.title(result),
        scope=headlines.scope(result.fleet),
        lines=headlines.headlines(result),
        written=partial(headlines.headline_text, result),
        checks=headlines.checks(result),
        premises=premises(result),
        warnings=result.warnings,
    )
