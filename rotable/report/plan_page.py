"""A plan's report, and its summary in a notebook."""

import os
from collections import Counter
from functools import partial

from metric.threads import one_blas_thread
from rotable.report import breakdown, evidence
from rotable.report.allocation import allocation
from rotable.report.curves import curve_chart
from rotable.report.decision import decision
from rotable.report.rendering import money, render, write_page
from rotable.report.shops import shop_rows
from rotable.results import headlines
from rotable.results.decisions import changes
from rotable.results.plan_result import PlanResult
from rotable.workbook import LoadedFleet


def write_report(outcome: PlanResult, path: str | os.PathLike[str]) -> None:
    """Write one page that needs no other file. The plans it compares with are optimised here."""
    fleet, given, todo = outcome.fleet, outcome.given, changes(outcome)
    purchases_only = breakdown.is_buying(outcome) and bool(todo.purchases)
    queues = any(shop.servers for shop in fleet.shops)
    with one_blas_thread():
        write_page(
            path,
            "plan.html",
            outcome=outcome,
            fleet=fleet,
            title=headlines.title(outcome),
            scope=headlines.scope(fleet),
            source=given.source.name if isinstance(given, LoadedFleet) else "",
            money=partial(money, currency=fleet.currency),
            amount=money,
            margin=headlines.margin,
            decision=decision(outcome, todo),
            verdict=evidence.verdict(outcome),
            curve=curve_chart(outcome),
            queues=queues,
            promises=evidence.promises(outcome) if queues else [],
            purchases_only=purchases_only,
            spending=breakdown.spending(outcome, purchases_only),
            downtime=breakdown.downtime(outcome),
            sites=breakdown.site_rows(outcome),
            shops=shop_rows(outcome),
            shop_methods=Counter(outcome.analysis.shop_methods.values()).most_common(),
            allocation=allocation(outcome, todo),
        )


def notebook_summary(outcome: PlanResult) -> str:
    """The leading figures as a piece of HTML. Nothing here starts an optimisation."""
    return render(
        "notebook.html",
        title=headlines.title(outcome),
        scope=headlines.scope(outcome.fleet),
        lines=headlines.headlines(outcome, changes(outcome)),
        checks=headlines.checks(outcome),
        warnings=outcome.warnings,
        money=partial(money, currency=outcome.fleet.currency),
        margin=headlines.margin,
    )
