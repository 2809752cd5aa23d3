"""The disk cache of compiled code. Whatever is wrong with it, the cure is to compile again.

Numba's own cache watches only the file that holds a kernel, though the kernels that it calls are
compiled into it, and it lets a damaged or unwritable file end the run.
"""

import hashlib
import io
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.runtime import rtsys

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from ((?:queues|metric|optimizer)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)

before_compiling: list[Callable[[Callable[..., Any]], None]] = []
"""Each is told of a kernel that the cache lacks, and may put it there."""


def disk_cache(function: Callable[..., Any], *, lean: bool = False) -> Any:
    """The cache for one kernel; one that keeps nothing where no folder can be written."""
    try:
        return _Cache(function, lean)
    except (RuntimeError, OSError):
        return NullCache()


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], lean: bool) -> None:
        super().__init__(function)
        self._lean = lean
        stamp = source_digest(Path(function.__code__.co_filename))
        self._cache_file = _Files(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        if (found := self._sound_overload(signature, context)) is not None:
            return found
        for listener in before_compiling:
            listener(self._py_func)
        return self._sound_overload(signature, context)

    def _sound_overload(self, signature: object, context: object) -> object:
        # Unpickling a damaged file can raise anything.
        with suppress(Exception):
            if not self._lean:
                return super().load_overload(signature, context)
            # Numba would first import its whole library, of which plain arithmetic needs nothing.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _Files(IndexDataCacheFile):  # type: ignore[misc]
    """The index is written before the code, so after a failed write it names stale code.

    Each file of code therefore says what it was compiled from. Every file carries a checksum.
    """

    def save(self, key: object, data: object) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: object) -> object:
        found = super().load(key)
        return found[2] if found and found[:2] == (self._source_stamp, key) else None

    def _load_index(self) -> object:
        with suppress(Exception):
            stored = Path(self._index_path).read_bytes()
            version = io.BytesIO(stored)
            pickle.load(version)
            if _is_sound(stored[version.tell() :]):
                return super()._load_index()
        return {}

    def _dump(self, content: object) -> bytes:
        # Unpickling stops at the end of the pickle, and so passes over what follows.
        pickled: bytes = super()._dump(content)
        return pickled + hashlib.sha256(pickled).digest()

    def _load_data(self, name: str) -> object:
        stored = Path(self._data_path(name)).read_bytes()
        return super()._load_data(name) if _is_sound(stored) else None


def _is_sound(stored: bytes) -> bool:
    return hashlib.sha256(stored[:-32]).digest() == stored[-32:]


@cache
def source_digest(path: Path) -> str:
    """A hash of a source file, and of every one of ours that it imports, at any depth."""
    digests, waiting = {}, [path]
    while waiting:
        if (file := waiting.pop()) not in digests:
            digests[file], imported = _source(file)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(digests.values()))).hexdigest()


@cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    content = path.read_bytes()
    modules = [
        module
        for package, names in _IMPORT.findall(content.decode())
        for module in (package, *(f"{package}.{name}" for name in re.findall(r"\w+", names)))
    ]
    # A package may pass on a kernel from a module inside it.
    stems = [_ROOT / module.replace(".", "/") for module in modules]
    files = [file for stem in stems for file in (stem.with_suffix(".py"), stem / "__init__.py")]
    return hashlib.sha256(content).digest(), [file for file in files if file.is_file()]
