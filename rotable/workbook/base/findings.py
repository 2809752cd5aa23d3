"""Problems and warnings, collected so that all are reported at once."""

import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from queues.model.spelling import nearest_name

SPELLED_OUT = 50
"""Rows with one kind of problem that each get a message; the rest are counted."""


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    """The warnings that say how something was read that could have been read otherwise."""

    def guess(self, *warnings: str, more: Sequence[str] = ()) -> None:
        """`more` are further rows about which the same was guessed."""
        self.warnings += [*warnings, *more]
        self.guesses += warnings


def messages(
    title: str, rows: Sequence[int], message: Callable[[int], str], most: int = SPELLED_OUT
) -> list[str]:
    """`message(n)` for the first of `rows`, then one line that counts the others."""
    lines = [message(n) for n in range(min(len(rows), most))]
    if len(rows) > most:
        rest = rows[most:]
        lines.append(f"{title}: the same goes for {len(rest):,} more, in {row_list(rest)}.")
    return lines


def row_list(rows: Sequence[int]) -> str:
    """Such as "rows 3, 4 and 9"."""
    shown = [str(row) for row in rows[:12]] + (["others"] if len(rows) > 12 else [])
    return f"row{'s' if len(rows) > 1 else ''} {series(shown)}"


def counted(number: int, noun: str) -> str:
    """Such as "1 spare" and "1,200 spares"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def series(words: Sequence[str], last: str = "and") -> str:
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(value: object) -> str:
    """A cell's value for a message: on one line, and short."""
    text = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f'"{brief(text)}"' if isinstance(value, str) else brief(text)


def brief(text: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in text[:61])
    return text if len(text) <= 60 else text[:59] + "…"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or nothing."""
    near = nearest_name(name, known)
    return "" if near is None else f" Did you mean {quoted(near)}?"


def mapping(header: str, ours: str) -> str:
    """The option that takes a header for one of our columns, as it is typed in a shell."""
    pair = f"{' '.join(header.split())[:200]}={ours}"
    # Between double quotation marks, a shell would take the $ of "Price $k" for a variable.
    return (
        f"--column {shlex.quote(pair)}"
        if re.search(r'\$[^\s=)\]]|["`\\!]', pair)
        else f'--column "{pair}"'
    )
