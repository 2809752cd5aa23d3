"""The Python API for workbooks: an example, a blank one, and how yours was read."""

import os
from pathlib import Path
from typing import Any

from rotable.services import checking, previewing
from rotable.services.examples import example_path
from rotable.services.starters import write_blank
from rotable.services.type_plan import type_plan
from rotable.workbook.loading import Input


def check(source: Input, **options: Any) -> dict[str, Any]:
    """How a workbook was understood, and every problem in it. Bad input raises nothing here.

    Parameters
    ----------
    source : str, path or dict
        As for `load`.
    **options
        The keywords of `load`.

    Returns
    -------
    dict
        What `rotable check --json` prints.

    Examples
    --------
    >>> pump = {"item": "Pump", "unit_cost": 900, "demand_rate": 0.1, "repair_time": "soon"}
    >>> found = rotable.check({"Items": [pump]}, assets=10)
    >>> found["ok"], len(found["problems"])
    (False, 1)
    """
    found = checking.check(source, **options)
    return found | {"plan": type_plan(source, found, **options)}


def preview(source: str | os.PathLike[str], **options: Any) -> dict[str, Any]:
    """`check`, with the file's own cells, and the place of each problem and warning among them.

    Parameters
    ----------
    source : str or path
    **options
        The keywords of `load`. A `history` is a path too.

    Returns
    -------
    dict
        That of `check` without its `plan`, and two more keys.
        Each of `tables` has its `title`, the `sheet` that it is read as, its `columns` with what
        each is `taken_for`, and as text its first `rows` and those with a finding.
        Each of `findings` has its `kind` and `text`, and where it has a place, its `table`, `rows`
        and `column`.

    Examples
    --------
    >>> with open("parts.csv", "w") as file:
    ...     print("P/N,Price,MTBF (h),TAT (days)", "Pump,900,9000,soon", sep="\\n", file=file)
    >>> found = rotable.preview("parts.csv", assets=10)
    >>> [column["taken_for"] for column in found["tables"][0]["columns"]]
    ['item', 'unit_cost', 'mtbf', 'repair_time']
    >>> found["findings"][0]["rows"], found["findings"][0]["column"]
    ([2], 3)
    """
    return previewing.preview(source, **options)


def example(name: str) -> Path:
    """The path of an example workbook that ships with Rotable. Copy it before changing it.

    Parameters
    ----------
    name : str
        One of those that `rotable example` lists.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> len(rotable.load(rotable.example("engine-shop")).items)
    23
    """
    return example_path(name)


def template(path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a workbook to fill in.

    Parameters
    ----------
    path : str or path
        An `.xlsx` file.
    force : bool
        Replace a file that is already there.

    Examples
    --------
    >>> rotable.template("fleet.xlsx")
    """
    write_blank(Path(path), force)
