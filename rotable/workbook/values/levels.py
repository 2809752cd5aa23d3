"""The levels of a bill of materials, as programs write them: 2, ..2, 1.3, SRU or B."""

import re
from collections.abc import Sequence

_NAMED = {"LRU": 1, "SRU": 2, "SSRU": 3}
_WHOLE = re.compile(r"\d{1,3}(?:[.,]\d+)?(?:[eE]\+?0?[01])?")
_COUNTED = re.compile(r"(?:[.*+_>·… -]+|0[.,]|L|Level )?(\d\d?)", re.IGNORECASE)
_OUTLINE = re.compile(r"\d+(?:\.\d+)*\.?")


def depths_of(texts: Sequence[str], *, letters: bool) -> list[int] | None:
    """A blank is the top level. None if they are no levels; with `letters`, A, B and C are."""
    filled = set(texts) - {""}
    if all(map(_WHOLE.fullmatch, filled)) and all(
        float(t.replace(",", ".")) % 1 == 0 for t in filled
    ):
        depth = {text: int(float(text.replace(",", "."))) for text in filled}
    elif all(counted := [_COUNTED.fullmatch(text) for text in filled]):
        depth = {found[0]: int(found[1]) for found in counted if found}
    elif all(map(_OUTLINE.fullmatch, filled)):
        depth = {text: _stem(text).count(".") for text in filled}
    elif {text.upper() for text in filled} <= set(_NAMED):
        depth = {text: _NAMED[text.upper()] for text in filled}
    elif letters and all(re.fullmatch("[A-H]", text) for text in filled):
        depth = {text: ord(text) for text in filled}
    else:
        return None
    top = min(depth.values(), default=0)
    return [depth.get(text, top) for text in texts]


def is_outline(texts: Sequence[str]) -> bool:
    """Whether they number lines as 1, 1.1, 1.2 and 2 do, each new branch from its .1."""
    if not all(map(_OUTLINE.fullmatch, texts)):
        return False
    seen = {""}
    for text in map(_stem, texts):
        above = text.rpartition(".")[0]
        if above not in seen or (above and f"{above}.1" not in seen | {text}):
            return False
        seen.add(text)
    return len(seen) > 0.8 * len(texts) and any("." in text for text in seen)


def _stem(text: str) -> str:
    return re.sub(r"(\.0)*\.?$", "", text)
