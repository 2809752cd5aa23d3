"""Text of which some letters are raised or struck out, as Unicode that shows the same.

Read as plain text, 12000 with a raised 1 for a footnote would be 120001, and 10 with a raised 6
would be 106.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

_RAISED = str.maketrans("0123456789+-−()abc", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾ᵃᵇᶜ")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_STROKE = "\u0336"


class Font(NamedTuple):
    raised: bool = False
    struck: bool = False
    lowered: bool = False


PLAIN = Font()


class RichText(NamedTuple):
    text: str
    struck: bool
    """All of it is struck out."""


def rich_text(runs: Iterable[tuple[str, Font]]) -> RichText | None:
    """None if no run is raised, lowered or struck out."""
    runs = list(runs)
    fonts = [font for text, font in runs if text.strip()]
    if all(font == PLAIN for font in fonts):
        return None
    struck = all(font.struck for font in fonts)
    shown = []
    for text, font in runs:
        if font.raised and not all(each.raised for each in fonts):
            text = text.translate(_RAISED)
        elif font.lowered and not all(each.lowered for each in fonts):
            text = text.translate(_LOWERED)
        if font.struck and not struck:
            text = "".join(letter + _STROKE for letter in text)
        shown.append(text)
    return RichText("".join(shown), struck)


def cut_into_runs(
    text: str, starts: Sequence[tuple[int, int]], fonts: Sequence[Font]
) -> list[tuple[str, Font]]:
    """The binary formats give each run's first letter, and the index of its font."""
    ends = [start for start, _ in starts] + [len(text)]
    return [(text[: ends[0]], PLAIN)] + [
        (text[start:end], fonts[font] if font < len(fonts) else PLAIN)
        for (start, font), end in zip(starts, ends[1:], strict=True)
    ]
