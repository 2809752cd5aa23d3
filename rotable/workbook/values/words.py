"""Headers and names as words, and how near two of them are."""

import re
import unicodedata

from rotable.workbook.base.grid import tidy

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"10\^-?\d|1e[-+]?0?\d|\d{1,3}(?:[,. ]000)+(?!\d)|\d+|[^\W\d_]+|[%/#$€£¥₹‰]")
_SAME = {
    "minimum": "min",
    "maximum": "max",
    "quantity": "qty",
    "no": "number",
    "nr": "number",
    "num": "number",
    "#": "number",
}
_PER_YEAR = re.compile(r"\bp\. ?a\b\.?|/ ?a\b(?!/)", re.IGNORECASE)
_PER_POWER = re.compile(r"(?:[x×*] ?)?(?:10\^?|1?e)[-−⁻]0?([369³⁶⁹]) ?(?:/|per\b)", re.IGNORECASE)
"""A rate in 10^-6/h is one per 10^6 h."""
_FOOTNOTE = re.compile(r"(?<=[A-Za-z)\] ])⁽?[⁰¹²³⁴-⁹ᵃᵇᶜ]+(?:⁾|\)?$|(?= ?[(\[]))")
_SHORT_YEAR = re.compile(r"(?<!\d)['’](\d\d)\b")
UNIT_WORDS = ("unit", "units", "uom")
_SILENT = {"mean", "avg", "average", "of", "the", "per", "/"}


def words(text: str) -> list[str]:
    """Lower-case words, numbers and the signs that carry meaning."""
    text = (
        _PER_YEAR.sub(" per year", _PER_POWER.sub(_per_power, _marks_spelled(tidy(text))))
        .replace("⁶", "^6")
        .replace("⁹", "^9")
        .replace("³", "^3")
    )
    return _WORD.findall(_CAMEL.sub(" ", unicodedata.normalize("NFKC", text)).casefold())


def _marks_spelled(text: str) -> str:
    """Without the mark of a footnote, and with '23 as 2023."""
    return _SHORT_YEAR.sub(r" 20\1", _FOOTNOTE.sub("", text))


def _per_power(found: re.Match[str]) -> str:
    return f" per 10^{unicodedata.digit(found[1])} "


def key(parts: list[str]) -> str:
    """What is left of a name when spacing, punctuation and abbreviation do not count."""
    return "".join(_SAME.get(word, word) for word in parts if word not in _SILENT)


def key_of(text: str) -> str:
    return key(words(text))


def is_typo(typed: str, meant: str) -> bool:
    """Whether the key `typed` is a slip of the fingers for `meant`.

    In a short word one other letter makes another word (ship, shop), so that does not count.
    """
    allowed = 2 if len(meant) >= 9 else 1
    if typed == meant or len(meant) < 4 or abs(len(typed) - len(meant)) > allowed:
        return False
    if len(meant) == len(typed) == 4 and sorted(typed) != sorted(meant):
        return False
    return _within(typed, meant, allowed)


def _within(one: str, other: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped turn one into the other."""
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if not one or not other or not edits:
        return max(len(one), len(other)) <= edits
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within(*rest, edits - 1) for rest in rests)
