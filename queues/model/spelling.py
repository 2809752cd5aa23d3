"""The name that a user probably meant."""

import difflib
from collections.abc import Iterable

_LONGEST = 100
_MANY = 2000


def nearest_name(name: str, known: Iterable[str], cutoff: float = 0.7) -> str | None:
    """The one of `known` most like `name`, in any case; None if none is `cutoff` alike (0 to 1).

    >>> nearest_name("Servres", ["servers", "sources"])
    'servers'
    """
    spelled = {other.casefold(): other for other in known}
    wanted = name.casefold()[:_LONGEST]
    # A spreadsheet drops the zeros of 00731, which difflib would not see as close.
    near = [other for other in spelled if other.lstrip("0") == wanted.lstrip("0")]
    if not near and len(spelled) > _MANY:
        spelled = {
            other: given
            for other, given in spelled.items()
            if other[-2:] == wanted[-2:] or other[:-2] == wanted[:-2]
        }
    near = near or difflib.get_close_matches(wanted, spelled, n=1, cutoff=cutoff)
    return spelled[near[0]] if near else None
