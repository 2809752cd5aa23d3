"""The words in which people write units, currencies, and whose failures a rate counts."""

import re
from typing import Literal

from rotable.workbook.schema.column import Kind


def _set(spellings: str) -> set[str]:
    return set(spellings.split())


PERIOD_WORDS = {
    word: period
    for period, spellings in {
        "second": "sec secs second seconds",
        "minute": "min mins minute minutes",
        "hour": "h hr hrs hour hours hourly fh fhr fhrs oh efh std stunde stunden "
        "heure heures hora horas ore uur uren",
        "day": "d day days daily tag tage tagen giorni día dia dag jour jours dias días dagen",
        "week": "w wk wks week weeks weekly woche wochen semaine semaines semana semanas weken",
        "month": "mo mos mon mth mths month months monthly monat monate mois mes "
        "meses mesi maand maanden",
        "quarter": "qtr quarter quarters quarterly",
        "year": "y yr yrs year years yearly annual annually annum pa jahr jahre an ans jaar "
        "jahren année années annuel annuelle año años anual anno jährlich",
    }.items()
    for word in spellings.split()
}
OPERATING_WORDS = _set("fh fhr fhrs oh efh flight flying operating op running block")
MULTIPLE_WORDS = {
    word: multiple
    for multiple, spellings in {
        10**3: "k thousand thousands 000",
        10**6: "million millions mio mn",
        10**9: "billion",
    }.items()
    for word in spellings.split()
}
PER_WORDS = {"per", "/", "a", "pro", "je", "par", "por"}
REMARK_WORDS = _set("in mean avg average est estimated predicted actual nominal calendar")
_PIECES = _set("ea each pc pcs piece pieces unit units x nr no number # qty st stk stück")
ASSET_WORDS = _set(
    "aircraft ac acft c asset assets system vehicle machine helicopter tail airplane aeroplane "
    "plane shipset turbine wt wtg train trainset locomotive loco car railcar tram bus truck ship "
    "vessel boat rig crane robot tool scanner radar drone uav platform "
    "anlage flugzeug fahrzeug maschine avion véhicule éolienne aeronave vehículo vliegtuig"
)
_INSTALLED_WORDS = _set("unit part component item piece position")
_NOT_ASSETS = _set(
    "fleet site base plant farm park depot operator airline customer cycle landing start sortie "
    "mission trip shift mile kilometre kilometer round shot ton tonne mwh gwh kwh working work "
    "business man labour labor fiscal financial last past half removal failure repair engine apu"
)
_PER_WHAT = re.compile(
    rf"(?:^| )(?:{'|'.join(sorted(PER_WORDS))})(?P<count> \d[\d,.^]*| million)?"
    r"(?: installed| wind)? "
    r"(?=(?P<noun>\w+))"
)
FILLERS: dict[Kind, set[str]] = {
    "time": set(),
    "rate": {"failures", "removals", "demands", "units", "pcs", "ea", "rate"},
    "hours": PER_WORDS | ASSET_WORDS,
    "money": PER_WORDS
    | _PIECES
    | {"item", "part", "spare", "net", "list", "new", "of", "excl", "ex", "vat", "s"},
    "count": _PIECES,
    "share": {"share", "fraction", "0", "1", "to"},
}
CURRENCY_HEADERS = (
    *("currency", "curr", "ccy", "cur", "crcy", "currencycode", "pricecurrency", "costcurrency"),
    *("währung", "waers", "devise", "moneda", "valuta"),
)
CURRENCY_SIGNS = {
    "$": "USD CAD AUD NZD SGD HKD MXN BRL",
    "€": "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    "₹": "INR",
    "kr": "SEK NOK DKK",
    "zł": "PLN",
    "kč": "CZK",
    "Fr": "CHF",
}
_CODES = " ".join(CURRENCY_SIGNS.values()) + " ZAR AED SAR KRW TRY HUF ILS RUB THB MYR IDR RON"
CURRENCIES = {name.casefold(): name for name in (*CURRENCY_SIGNS, *_CODES.split())} | {
    "euro": "EUR",
    "euros": "EUR",
    "dollar": "$",
    "dollars": "$",
    "us": "USD",
    "pounds": "£",
}


def whose(parts: list[str]) -> tuple[Literal["", "asset", "unit"], list[str]]:
    """Take "per aircraft" or "per unit" out of the words."""
    text = re.sub(r"\ba / c\b", "aircraft", " ".join(parts))
    timed = not PERIOD_WORDS.keys().isdisjoint(parts)
    for found in re.finditer(_PER_WHAT, text):
        noun = found["noun"]
        # One noun for a whole column of parts can only be the asset.
        if noun in ASSET_WORDS | _INSTALLED_WORDS or (
            timed and not found["count"] and _is_noun(noun)
        ):
            rest = re.sub(r"^ (?:and|und|et|y)\b", " per", text[found.end("noun") :])
            kept = text[: found.end("count") if found["count"] else found.start()]
            return "unit" if noun in _INSTALLED_WORDS else "asset", (kept + rest).split()
    return "", parts


def _is_noun(word: str) -> bool:
    known = (
        PERIOD_WORDS,
        OPERATING_WORDS,
        MULTIPLE_WORDS,
        REMARK_WORDS,
        PER_WORDS,
        _PIECES,
        FILLERS["rate"],
        _NOT_ASSETS,
    )
    return (
        len(word) > 2
        and word.isalpha()
        and not any(word.removesuffix("s") in each or word in each for each in known)
    )


def same_currency(one: str, other: str) -> bool:
    """Whether two labels can mean one currency, as $ and USD can."""

    def codes(label: str) -> set[str]:
        label = CURRENCIES.get(label.casefold(), label)
        return set(CURRENCY_SIGNS.get(label, label).split())

    return not codes(one).isdisjoint(codes(other))
