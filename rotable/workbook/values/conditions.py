"""What the condition or the status of a unit in a stock list means for what is owned."""

import re
from functools import lru_cache
from typing import Literal

from rotable.workbook.values.words import words

Condition = Literal["owned", "gone", "unknown"]

_GONE = re.compile(
    r"\b(?:scrap\w*|scrp?|destroy\w*|lost|missing|stolen|sold|dispos(?:ed|al)|discard\w*|condemn\w*"
    r"|writ\w+ off|ber|bpr|beyond \w+(?: \w+)?|(?:un|ir|non ?|not )repa[ir]+able|retired|consumed"
    r"|(?:life|time) ?(?:ex|expired)|verschrottet|schrott|ausschuss|verloren|zerstört|verkauft"
    r"|ausgesondert|entsorgt|rebut\w*|ferraillée?|détruite?|perdue?|réformée?|vendue?|desechad[oa]"
    r"|destruid[oa]|perdid[oa]|chatarra|baja|vendid[oa]|rottamat[oa]|pers[oa]|distrutt[oa]"
    r"|verschroot|vernietigd|vermist"
    r"|used up|uneconomic\w*|not economic\w*"
    # A unit on an asset is no spare.
    r"|installed|fitted|on (?:wing|aircraft)|eingebaut|verbaut|installée?|instalad[oa])\b"
)
_OWNED = re.compile(
    r"\b(?:ok|good|(?:un)?serviceable|(?:un)?serv|sv|svc|us|u / s|new|ne|ns|fn|oh|ohc|overhaul\w*"
    r"|rp|rep|repair\w*|refurb\w*|ar|removed|used|tested|inspect\w*|modified|available|stock|spare"
    r"|shelf|on hand|reserved|allocated|unrestricted|blocked|quarantin\w*|transit|damaged|defect\w*"
    r"|faulty|broken|core|attention|returned|rfi|nrfi|awaiting|awp|shop|workshop|vendor|usable"
    r"|neu|gut|frei|gebraucht|defekt|repar\w*|répar\w*|überholt|verfügbar|einsatzbereit|gesperrt"
    r"|neuf|bon|disponible|révisée?|nuevo|bueno|usado|nuovo|nieuw)\b"
)
_NEGATED = re.compile(r"\b(?:not|no|non|nicht|found)\b(?! repa| econ)")


@lru_cache(maxsize=10_000)
def condition_of(text: str) -> Condition:
    """A unit that awaits repair is owned. One that is scrapped, lost or fitted is gone."""
    said = " ".join(words(text[:200]))
    if _GONE.search(said):
        return "unknown" if _NEGATED.search(said) else "gone"
    return "owned" if _OWNED.search(said) else "unknown"
