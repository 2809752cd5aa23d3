"""How a file was read, and what else each column could be taken for."""

from typing import Any

from rotable.web.wording import for_the_page, offers
from rotable.workbook.schema import SETTINGS, SHEETS
from rotable.workbook.schema.column import Column

_PERIODS = ("hour", "day", "week", "month", "year")
_UNITS = {
    "time": [f"{period}s" for period in _PERIODS],
    "rate": [
        *(f"per {period}" for period in _PERIODS),
        "per 1000 hours",
        "per million hours",
    ],
    "money": ["thousands", "millions"],
    "share": ["%"],
}


def reading(preview: dict[str, Any]) -> dict[str, Any]:
    findings = [
        finding | {"text": for_the_page(finding["text"]), "offers": offers(finding["text"])}
        for finding in preview["findings"]
    ]
    choices = {
        sheet.name: [_choice(column) for column in sheet.columns]
        for sheet in SHEETS
        if sheet is not SETTINGS
    }
    # Only a whole fleet has rules. An overloaded shop leaves it whole, and a plan may add servers.
    plannable = preview["rules"] is not None
    return preview | {
        "findings": findings,
        "choices": choices,
        "plannable": plannable,
        "size_at_fault": any("--assets" in problem for problem in preview["problems"]),
    }


def _choice(column: Column) -> dict[str, Any]:
    return {"name": column.name, "help": column.help, "units": _UNITS.get(column.kind, [])}
