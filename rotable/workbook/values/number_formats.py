"""What a cell's number format adds to its number: a unit, a currency, or zeros before it.

Formats are in Excel's notation (ECMA-376, part 1, 18.8.31). Only the first section counts, which
is the one for positive numbers.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|\[\$(?P<currency>[^\]]*)\]'
    r"|(?P<layout>\[[^\]]*\]|[_*].|@)|(?P<code>General|[Ee][-+]|[0#?.,%;])|(?P<bare>.)",
    re.IGNORECASE | re.DOTALL,
)

_SHARED_SIGNS = {
    ("$", "409"): "USD",
    ("$", "1009"): "CAD",
    ("$", "C0C"): "CAD",
    ("$", "C09"): "AUD",
    ("$", "1409"): "NZD",
    ("kr", "41D"): "SEK",
    ("kr", "414"): "NOK",
    ("kr", "406"): "DKK",
}
"""By a sign that several currencies have, and Windows's number for a locale."""


@dataclass(frozen=True)
class NumberFormat:
    tokens: tuple[tuple[str, bool], ...]
    """Each piece of the format, and whether it is shown as it stands."""

    @property
    def codes(self) -> str:
        """The format without its text, such as `#,##0.00`."""
        return "".join(token for token, literal in self.tokens if not literal)

    @property
    def label(self) -> str:
        """The text that it shows beside the number, such as `h` or `€`."""
        text = "".join(token if literal else "\0" for token, literal in self.tokens)
        return " ".join(text.replace("\0", " ").strip(" -+(),.").split())

    @property
    def is_percentage(self) -> bool:
        """It shows 0.35 as 35%. A % in quotation marks is only a label."""
        return "%" in self.codes

    @property
    def divisor(self) -> int:
        """Each comma after the last digit shows the number in thousands."""
        commas = re.search(r"[0#?](,+)(?:\.|$)", self.codes)
        return int(1000 ** len(commas[1])) if commas else 1

    @property
    def says_something(self) -> bool:
        return bool(self.label) or self.is_percentage or self.spells_names or self.divisor > 1

    @property
    def spells_names(self) -> bool:
        """It pads or breaks up a whole number, as `00000` and `"P-"000-00` do."""
        codes = self.codes
        if not codes or codes.strip("0#"):
            return False
        return codes.count("0") > 1 or any(literal and t.strip() for t, literal in self.tokens)

    def spell(self, number: int) -> str:
        """The number as a format that `spells_names` shows it."""
        digits, places = list(str(number)), len(self.codes)
        shown = []
        for token, literal in reversed(self.tokens):
            if literal:
                shown.append(token)
                continue
            places -= 1
            shown.append(digits.pop() if digits else token.strip("#"))
            if not places:
                shown.append("".join(digits))
        return "".join(reversed(shown)).strip()


@lru_cache(maxsize=1000)
def parse_number_format(code: str) -> NumberFormat:
    tokens = []
    for found in _TOKEN.finditer(code[:255]):
        if found["code"] == ";":
            break
        if found.lastgroup == "currency":
            sign, _, locale = found["currency"].partition("-")
            tokens.append((_SHARED_SIGNS.get((sign.rstrip("."), locale.upper()), sign), True))
        elif found.lastgroup and found.lastgroup != "layout":
            tokens.append((found[found.lastgroup], found.lastgroup != "code"))
    if any(token in ("?", "#") for token, _ in tokens) and ("/", True) in tokens:
        return NumberFormat(())  # A fraction.
    return NumberFormat(tuple(tokens))
