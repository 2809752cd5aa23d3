"""Whatever happens to the cache of compiled code, the next run gives the right answer."""

import pytest

from tests.queues.runtime.sandbox import Sandbox

BOTH = ["first", "second"]
FULL_DISK = """
import os
replace = os.replace
def full(source, target):
    if str(target).endswith(".nbc"):
        raise OSError(28, "No space left on device")
    replace(source, target)
os.replace = full
from queues.tiny import job; answer = job()
"""


@pytest.fixture
def sandbox(tmp_path):
    return Sandbox(tmp_path)


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_damaged_files_are_compiled_again_and_mended(sandbox):
    assert sandbox.run() == (20, BOTH)
    for damage in (lambda _: b"", lambda content: content[: len(content) // 2], flipped):
        for pattern in ("*first*.nbi", "*second*.nbc"):
            (file,) = sandbox.cache.rglob(pattern)
            file.write_bytes(damage(file.read_bytes()))
        assert sandbox.run() == (20, BOTH)
    assert sandbox.run() == (20, [])


def test_a_changed_import_is_compiled_again_even_after_a_failed_write(sandbox):
    assert sandbox.run() == (20, BOTH)
    sandbox.change_factor()
    assert sandbox.run(FULL_DISK) == (30, BOTH)
    assert not list(sandbox.cache.rglob("*.tmp*"))
    # The new index was written, and names the old code.
    assert sandbox.run() == (30, BOTH)


def test_kernels_run_where_no_folder_can_be_written(sandbox):
    blocked = sandbox.folder / "queues" / "__pycache__"
    for file in (blocked, sandbox.folder / "queues" / "inner" / "__pycache__"):
        file.touch()
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), blocked / "folder")
    assert sandbox.run(**nowhere) == (20, BOTH)
    assert not list(sandbox.folder.rglob("*.nbi"))
