"""Which of the user's columns say what a row is: a position, a bin, a condition, a site."""

from collections.abc import Sequence
from functools import cache, lru_cache

from rotable.workbook.recognise.headers import BRACKETS
from rotable.workbook.schema.column import listed
from rotable.workbook.schema.qualifiers import IN_REPAIR, PRICE_UNIT, QUALIFIERS, Qualifier
from rotable.workbook.values.words import words

_NUMBERING = {"number", "no", "nr", "num", "n", "o", "#", "id", "code", "name", "de", "of", "/"}
_NUMBERING |= {"nummer", "numéro", "número", "numero", "di"}
_OF_STOCK = {"stock", "stocks", "hand", "spares", "inventory", "soh", "qoh", "owned", "bestand"}
_OF_STOCK |= {"store", "stores", "lager"}
_COUNTING = {"qty", "quantity", "units", "pcs", "ea", "count", "menge", "anzahl"}
_REPAIR = {"repair", "rep", "overhaul"}
_WHERE = {"in", "at", "under", "out", "awaiting", "sent", "due", "pipeline", "loop", "wip"}
_LOOP = {"shop", "vendor", "station", "for", "to", "from", "of", "no", "number", "#", "currently"}


def _key(text: str, silent: set[str]) -> str:
    return "".join(word for word in words(text) if word not in silent).replace("quantity", "qty")


def _silent(role: Qualifier) -> set[str]:
    """Words that may be added to its header. "Price/unit" is a price, but "Price unit" is not."""
    if role is PRICE_UNIT:
        return set()
    return (
        _NUMBERING | _COUNTING | {"stock", "spares", "currently"}
        if role is IN_REPAIR
        else _NUMBERING
    )


@cache
def _keys(role: Qualifier) -> set[str]:
    return {_key(name, _silent(role)) for name in listed(role.spellings)}


@lru_cache(maxsize=20_000)
def qualifier_of(header: str) -> Qualifier | None:
    header = header[:120]
    for text in (header, BRACKETS.sub(" ", header)):
        for role in QUALIFIERS:
            if _key(text, _silent(role)) in _keys(role):
                return role
    said = set(words(header))
    in_repair = (
        said & _REPAIR
        and said & (_WHERE | _COUNTING)
        and said <= _REPAIR | _WHERE | _COUNTING | _LOOP
    )
    return IN_REPAIR if in_repair else None


def site_named(text: str, sites: Sequence[str]) -> tuple[str, bool]:
    """The site of a header or a sheet such as "North" or "Stock North", and if it says stock."""
    parts = words(text[:120])
    named = _by_words(tuple(sites))
    for length in range(min(len(parts), 8), 0, -1):
        for start in range(len(parts) - length + 1):
            site = named.get(tuple(parts[start : start + length]))
            rest = {*parts[:start], *parts[start + length :]}
            if site and rest <= _OF_STOCK | _COUNTING | {"on", "at", "in", "level", "/"}:
                return site, not rest.isdisjoint(_OF_STOCK)
    return "", False


@lru_cache(maxsize=4)
def _by_words(sites: tuple[str, ...]) -> dict[tuple[str, ...], str]:
    return {tuple(words(site)): site for site in sites}
