"""From the bytes of a queue file to its keys and values."""

import json
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from queues.model.errors import QueueError

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def parse_file(path: Path) -> Any:
    """TOML, or JSON if the name or the first character says so."""
    text = _text(path)
    if not text.strip():
        raise QueueError(f"{path} is empty. Describe a shop in it: its servers and its classes.")
    is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        return json.loads(text, object_pairs_hook=_no_repeats) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        kind = "JSON" if is_json else "TOML"
        raise QueueError(f"{path} is not valid {kind}: {error}.") from None


def _text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise QueueError(f"{path} cannot be read: {error.strerror}.") from None
    if content.startswith(_WORKBOOK_STARTS):
        raise QueueError(f"{path} is a workbook or an archive. A queue file is TOML or JSON text.")
    # This tells UTF-8, UTF-16 and UTF-32 apart, with or without a byte-order mark, in any text.
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise QueueError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON would otherwise keep the last of two values in silence."""
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise ValueError(f'"{key}" is given {count} times in one object')
    return dict(pairs)
