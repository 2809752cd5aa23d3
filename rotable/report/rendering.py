"""Filling the templates. Everything is escaped, so that users' text stays text."""

import math
import os
from datetime import date
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotable.results import decisions
from rotable.version import __version__
from rotable.workbook.base.findings import counted

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def write_page(path: str | os.PathLike[str], template: str, **values: Any) -> None:
    page = render(template, version=__version__, written=date.today(), **values)
    # A file's name can hold bytes that are no text at all.
    Path(path).write_text(page, encoding="utf-8", errors="replace", newline="\n")


def money(amount: float, currency: str = "") -> str:
    """An amount that stays on one line with its currency."""
    return decisions.money(amount, currency).replace(" ", "\N{NO-BREAK SPACE}", 1)


def figure(value: float | None, digits: int = 3) -> str:
    """To `digits` significant digits, with no exponent unless it is tiny. None or NaN is a dash."""
    if value is None or not math.isfinite(value):
        return "–"
    if abs(value) < 1e-4:
        return f"{value:z.2g}"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def mean_count(value: float) -> str:
    """A mean number of assets or units: two decimals, and more only where it would vanish."""
    return figure(value, 2) if 0 < value < 0.01 else f"{value:z,.{1 if value >= 10 else 2}f}"


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters.update(
        counted=counted,
        figure=figure,
        mean_count=mean_count,
        percent=decisions.percent,
        whole="{:,}".format,
    )
    return environment
