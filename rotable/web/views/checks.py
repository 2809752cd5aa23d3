"""A plan set against another, against a simulation, and against history."""

from dataclasses import asdict
from typing import Any

from rotable.difference import Difference
from rotable.history import Backtest
from rotable.plan import Plan, result_of
from rotable.report.evidence import verdict
from rotable.results import headlines
from rotable.results.differences import figure_rows
from rotable.web.wording import for_the_page

View = dict[str, Any]


def difference(found: Difference) -> View:
    return found.to_dict() | {"figures": figure_rows(found.to_dict())}


def verification(plan: Plan) -> View:
    result = result_of(plan)
    judged = verdict(result)
    assert judged and result.verification
    return asdict(judged) | {
        "plans": [asdict(check) for check in headlines.checks(result)],
        "warnings": [for_the_page(warning) for warning in result.verification.warnings],
    }


def backtest(tried: Backtest) -> View:
    result = tried._result
    return {
        "heading": result.headline,
        "scope": result.scope,
        "verdict": result.verdict,
        "fell_short": result.fell_short,
        "measure": result.measure,
        "plans": [{"plan": trial.name} | trial.as_json() for trial in result.trials],
        "warnings": [for_the_page(warning) for warning in tried.warnings],
    }
