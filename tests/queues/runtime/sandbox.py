"""A copy of `queues.runtime` with tiny kernels, run in processes of its own."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import queues.runtime

SOURCES = {
    "__init__.py": "",
    "inner/__init__.py": "from queues.inner.factor import scaled\n",
    "inner/factor.py": """
from queues.runtime.jit import lean_kernel

@lean_kernel
def scaled(x):
    return 2 * x
""",
    "tiny.py": """
from queues.inner import scaled
from queues.runtime.jit import lean_kernel

@lean_kernel
def first(x):
    return scaled(x) + 1

@lean_kernel
def second(x):
    return x - 1

def job():
    return second(first(10))
""",
}
REPORT = """
import json
from queues import tiny
compiled = [name for name in ("first", "second") if getattr(tiny, name).stats.cache_misses]
print(json.dumps([answer, compiled]))
"""


class Sandbox:
    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache"
        runtime = Path(queues.runtime.__file__).parent
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(runtime, folder / "queues" / "runtime", ignore=ignored)
        (folder / "queues" / "inner").mkdir()
        for name, text in SOURCES.items():
            (folder / "queues" / name).write_text(text)

    def run(self, code="from queues.tiny import job; answer = job()", **environment):
        """The `answer`, and the kernels that the process had to compile."""
        settings = {"NUMBA_CACHE_DIR": self.cache, "PYTHONDONTWRITEBYTECODE": 1} | environment
        done = subprocess.run(
            [sys.executable, "-c", code + REPORT],
            cwd=self.folder,
            env=os.environ | {key: str(value) for key, value in settings.items()},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return tuple(json.loads(done.stdout))

    def change_factor(self):
        """The job's answer goes from 20 to 30."""
        source = self.folder / "queues" / "inner" / "factor.py"
        source.write_text(source.read_text().replace("2 * x", "3 * x"))
