"""The Python API for workbooks: an example, a blank one, and how yours was read."""

import os
from pathlib import Path
from typing import Any

from rotable.services import checking
from rotable.services.examples import example_path
from rotable.services.starters import write_blank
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
    return checking.check(source, **options)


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
