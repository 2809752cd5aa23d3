"""How figures are written, the same in every output."""

import math
from collections.abc import Iterable

_MOST_DECIMALS = 10


def money(amount: float, currency: str = "") -> str:
    """Such as "263,500 EUR". Only a small amount that is not whole shows decimals."""
    return f"{amount:z,.{money_decimals(amount)}f} {currency}".rstrip()


def money_decimals(amount: float) -> int:
    if 0 < abs(amount) < 0.1:
        return min(1 - math.floor(math.log10(abs(amount))), 6) if abs(amount) > 1e-6 else 0
    return 2 if abs(amount) < 1000 and round(amount, 2) % 1 else 0


def percent(share: float, decimals: int = 2) -> str:
    """Such as "95.01%". What is short of 100% never shows as 100%; NaN is a dash."""
    if math.isnan(share):
        return "-"
    if share < 1:
        share = min(share, 1 - 10.0 ** -(decimals + 2))
    return f"{share:z.{decimals}%}"


def percent_decimals(asked: Iterable[float | None]) -> int:
    """Two, or as many as write each share that was asked for exactly.

    A figure that meets such a share is then never shown below it.
    """
    shares = {100 * share for share in asked if share}
    exact = (
        decimals
        for decimals in range(2, _MOST_DECIMALS)
        if all(abs(round(share, decimals) - share) < 1e-12 for share in shares)
    )
    # A share such as 2/3 has no end.
    return next(exact, 4 if max(shares, default=0) < 99.9999 else _MOST_DECIMALS)


def margin(half_width: float) -> str:
    """Such as "± 0.18", in percentage points. A simulation's error never shows as none."""
    return f"± {max(100 * half_width, 0.01 if half_width else 0):.2f}"


def figure(value: float | None, digits: int = 3) -> str:
    """To `digits` significant digits, with no exponent unless it is tiny. None or NaN is a dash."""
    if value is None or not math.isfinite(value):
        return "–"
    if abs(value) < 1e-4:
        return f"{value:z.2g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
