"""Rotable's messages name the commands' options. On the page, they name its controls."""

import re
import shlex
from contextlib import suppress

_PAIR = r"""--column (?P<pair>"[^"]*=[^"=]*"|'(?:[^']|'"'"')*=[^'=]*')"""
_PLACEHOLDER = "Their header"
_CONTROLS = {
    rf'"{_PLACEHOLDER}=([^"]*)"': r"\1",
    r"pass --assets N": "enter the fleet size in step 2",
    r"with --assets": "in step 2",
    r"--assets": "The fleet size of step 2",
    r"pass --time-unit( \w+(?= if))?": "choose the time unit in step 2",
    r"(pass|name a file with) --history": "add a history in step 2",
    r"with --history": "in step 2",
    r"--history": "a history",
    r"with --column": "in step 2",
    r"--learn-rates": "“Let the history update stated rates”",
    r"--target-fill-rate or --target-backorders": "fill rate or backorders",
    r"--servers": "“Let the plan buy servers”",
    r"--keep-stock": "“Keep them where they are”",
    r"--move-stock": "“Use them, and move them”",
    r"--method milp": "“Search further”",
    r"Give --from": "Give",
    r"`rotable check`": "step 2",
}


def for_the_page(message: str) -> str:
    message = re.sub(
        rf"(?P<verb>pass |name yours with |Name yours with )?{_PAIR}", _worded, message
    )
    for option, control in _CONTROLS.items():
        message = re.sub(option, control, message)
    return message


def offers(message: str) -> list[tuple[str, str]]:
    """The mappings that a message suggests: a header, and what to take it for."""
    if message.startswith("--column"):
        return []
    pairs = (_pair(found) for found in re.finditer(_PAIR, message))
    return [pair for pair in pairs if pair[0] != _PLACEHOLDER]


def _pair(found: re.Match[str]) -> tuple[str, str]:
    text = found["pair"][1:-1]
    with suppress(ValueError):
        (text,) = shlex.split(found["pair"])
    header, _, ours = text.rpartition("=")
    return header, ours


def _worded(found: re.Match[str]) -> str:
    (header, ours), verb = _pair(found), found["verb"]
    if header == _PLACEHOLDER:
        return f"{'C' if verb and verb[0].isupper() else 'c'}hoose {ours} under your own header"
    if not verb:
        return f'"{header}" as {ours}'
    return f'ignore "{header}"' if ours == "ignore" else f'take "{header}" as {ours}'
