"""What the page may ask for. Only the form is checked here: the API checks the values."""

from collections.abc import Iterable
from typing import Any

from metric.errors import InputError

Order = dict[str, Any]
"""A job's `kind`, and that kind's fields. A field is left out where it has its default."""

_NUMBER = (int, float)
READING: dict[str, Any] = {
    "assets": int,
    "time_unit": str,
    "columns": {str: str},
    "learn_rates": bool,
}
"""Keywords of `rotable.load`."""
PLANNING: dict[str, Any] = {
    **dict.fromkeys(["target", "budget", "target_fill_rate", "target_backorders"], _NUMBER),
    **dict.fromkeys(["keep_stock", "move_stock", "keep_priorities", "servers"], bool),
    **dict.fromkeys(["idle_when_down", "cannibalise"], bool),
    "pin": {str: int},
    "add_server": {str: int},
    "method": str,
}
"""Keywords of `rotable.optimize`."""

_KINDS: dict[str, tuple[Order, Order]] = {
    "read": ({"file": str}, {"history": str, **READING}),
    "plan": ({"reading": str}, PLANNING),
    "point": ({"plan": str, "point": int}, {}),
    "explain": ({"plan": str, "item": str}, {}),
    "compare": ({"plan": str, "other": str}, {}),
    "verify": ({"plan": str}, {}),
    "backtest": ({"plan": str}, {"start": str}),
    "workbook": ({"plan": str}, {}),
    "report": ({"plan": str}, {}),
}
"""The fields that each kind must have, and those that it may."""


def checked(sent: object) -> Order:
    if not isinstance(sent, dict) or sent.get("kind") not in list(_KINDS):
        raise InputError(f"A job needs a kind: {', '.join(_KINDS)}.")
    order = {
        name: value
        for name, value in sent.items()
        if value is not False and value not in (None, "", {})
    }
    required, optional = _KINDS[order["kind"]]
    forms = {"kind": str} | required | optional
    for name in order | required:
        if name not in forms or not _has_form(order.get(name), forms[name]):
            raise InputError(f"A job of the kind {order['kind']} cannot use this {name}.")
    return order


def keywords(order: Order, names: Iterable[str]) -> dict[str, Any]:
    return {name: order[name] for name in names if name in order}


def _has_form(value: object, form: Any) -> bool:
    if isinstance(form, dict):
        return isinstance(value, dict) and all(_has_form(v, form[str]) for v in value.values())
    return isinstance(value, form) and isinstance(value, bool) == (form is bool)
