"""Lengths of time in hours and minutes, as a spreadsheet holds them or as people type them."""

import datetime
import re

_CLOCK = r"(?P<h>\d{1,3}(?:[,. ]\d{3})+|\d{1,9}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:\.\d+)?))?"
_FORMS = tuple(
    re.compile(form, re.IGNORECASE | re.ASCII)
    for form in (
        rf"(?:(?P<d>\d{{1,9}}) ?d(?:ays?)?,? )?{_CLOCK}(?: ?(?:h|hrs?|fh))?",
        r"(?P<h>\d{1,9}) ?h(?:rs?|ours?)? ?(?P<m>[0-5]?\d) ?(?:m|mins?|minutes?)?",
        r"(?P<d>\d{1,9}) ?d(?:ays?)?,? ?(?P<h>\d\d?) ?h(?:rs?|ours?)?(?: ?(?P<m>\d\d?) ?m(?:in)?)?",
        # ISO 8601, in which calamine leaves a long duration of an .ods file.
        r"P(?=T?\d)(?:(?P<d>\d{1,9})D)?"
        r"(?:T(?:(?P<h>\d{1,9})H)?(?:(?P<m>\d{1,9})M)?(?:(?P<s>\d{1,9}(?:\.\d+)?)S)?)?",
    )
)
_SECONDS = {"d": 86400, "h": 3600, "m": 60}


def duration_seconds(cell: object) -> float | None:
    """The seconds in a cell such as 4:30, 9000:30 or 2d 4h; None if it is no duration."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    for form in _FORMS if isinstance(cell, str) else ():
        if found := form.fullmatch(str(cell).strip()):
            parts = found.groupdict("0")
            whole = (int(re.sub(r"\D", "", parts.get(n, "0"))) * s for n, s in _SECONDS.items())
            return sum(whole) + float(parts.get("s", 0))
    return None
