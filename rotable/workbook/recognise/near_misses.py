"""Headers that are none of our spellings, but may be a slip for one or look like one."""

from rotable.workbook.recognise.headers import BRACKETS, LONGEST, SPELLED, spellings_of
from rotable.workbook.schema.column import Column, Sheet, listed
from rotable.workbook.values.units import parse_unit
from rotable.workbook.values.words import is_typo, key, key_of, words

_MONEY = {"value", "cost", "price", "$", "€", "£", "usd", "eur", "gbp"}


def misspelt(header: str, sheet: Sheet) -> Column | None:
    """The column of which `header` looks like a slip of the fingers."""
    parts = words(BRACKETS.sub(" ", header[:LONGEST]))
    for length in range(len(parts), 0, -1):
        typed = key(parts[:length])
        for spelling, (column, sureness) in spellings_of(sheet).items():
            if sureness != SPELLED or typed in spellings_of(sheet) or not is_typo(typed, spelling):
                continue
            # Short trade words are a letter away from too many others: price, prime, pride.
            distinctive = (
                len(spelling) > 6
                or spelling == key_of(column.name)
                or sorted(typed) == sorted(spelling)
            )
            if distinctive and parse_unit(parts[length:], column.kind) is not None:
                return column
    # Keys shorten "quantity", which would hide a slip in it.
    for column in sheet.columns:
        if is_typo("".join(parts), column.name.replace("_", "")):
            return column
    return None


def resembled(header: str, sheet: Sheet) -> list[Column]:
    """The columns that `header` may mean: it is a known lookalike, or holds one of their names."""
    parts = words(header[:LONGEST])
    phrases = {key(parts[start:stop]) for stop in range(len(parts) + 1) for start in range(stop)}
    bare = words(BRACKETS.sub(" ", header[:LONGEST]))
    found = [
        column
        for column in sheet.columns
        for length in range(1, len(bare) + 1)
        if key(bare[:length]) in map(key_of, listed(column.lookalikes))
        and parse_unit(bare[length:], column.kind) is not None
    ]
    held = sorted(
        (name for name in phrases if name in spellings_of(sheet)),
        key=lambda name: (-len(name), name),
    )
    found += [
        column
        for column, sureness in map(spellings_of(sheet).__getitem__, held)
        if sureness == SPELLED or not column.is_text
    ]
    return [
        column
        for column in dict.fromkeys(found)
        if set(column.unlike.split()).isdisjoint(parts)
        and (column.kind == "money" or _MONEY.isdisjoint(parts))
    ]
