"""Problems and warnings, collected so that all are reported at once."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

SPELLED_OUT = 50
"""Rows with one kind of problem that each get a message; the rest are counted."""


@dataclass
class Findings:
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    """The warnings that say how something was read that could have been read otherwise."""

    def guess(self, *warnings: str) -> None:
        self.warnings += warnings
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
    folded = {other.casefold(): other for other in known}
    wanted = name.casefold()[:100]
    # A spreadsheet drops the zeros of 00731, which difflib would not see as close.
    near = [other for other in folded if other.lstrip("0") == wanted.lstrip("0")]
    if not near and len(folded) > 2000:
        folded = {k: v for k, v in folded.items() if k[-2:] == wanted[-2:] or k[:-2] == wanted[:-2]}
    near = near or difflib.get_close_matches(wanted, folded, n=1, cutoff=0.7)
    return f" Did you mean {quoted(folded[near[0]])}?" if near else ""
