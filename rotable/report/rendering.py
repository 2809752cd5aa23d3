"""Filling the templates. Everything is escaped, so that users' text stays text."""

import os
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any

from rotable.results import wording
from rotable.results.wording import figure
from rotable.version import __version__
from rotable.workbook.base.findings import counted
from rotable.workbook.base.output import replace_whole

if TYPE_CHECKING:
    from jinja2 import Environment


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def render_page(template: str, **values: Any) -> str:
    return render(template, version=__version__, written=date.today(), **values)


def write_page(path: str | os.PathLike[str], page: str) -> None:
    with replace_whole(path) as temporary:
        # A file's name can hold bytes that are no text at all.
        temporary.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def money(amount: float, currency: str = "") -> str:
    """An amount that stays on one line with its currency."""
    return wording.money(amount, currency).replace(" ", "\N{NO-BREAK SPACE}", 1)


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
        margin=wording.margin,
        mean_count=mean_count,
        percent=wording.percent,
        whole="{:,}".format,
    )
    return environment
