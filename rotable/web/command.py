"""The commands that give the same plan as the page did."""

import os
import shlex
import subprocess
from collections.abc import Iterator
from typing import Any

from rotable.web.files import File

_FLAGS = {"columns": "--column", "start": "--from"}


def commands(name: str, file: File, history: File | None, keywords: dict[str, Any]) -> str:
    """`keywords` are the API's. Each is the command's option of the same name."""
    given = {"history": history and history.typed} | keywords
    lines = [["rotable", "example", file.example]] if file.example else []
    path = f".{os.sep}{file.typed}" if file.typed.startswith("-") else file.typed
    lines.append(["rotable", name, path, *_options(given)])
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return "\n".join(join(line) for line in lines)


def _options(keywords: dict[str, Any]) -> Iterator[str]:
    for name, value in keywords.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if isinstance(value, dict):
            for key, each in value.items():
                yield from (flag, f"{key}={each}")
        elif value is True:
            yield flag
        elif value is not None:
            yield from (flag, str(value))
