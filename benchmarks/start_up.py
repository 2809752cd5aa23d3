"""How long the everyday commands take, beside starting Python and importing the libraries.

    python -m benchmarks.start_up [another environment's python]

It also times the first plan after an install, which compiles, here and in the other environment.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.commands import timed
from rotable.services.examples import example_path


def first_plan(python, path, **settings):
    """Clock and CPU seconds, with an empty cache, and Rotable sought in `path` first."""
    command = [python, "-P", "-m", "rotable", "optimize", example_path("engine-shop")]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": path} | settings
        start, before = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - before


def first_plans(other=None):
    here = sys.executable, str(Path(__file__).parents[1])
    runs = {"on all cores": first_plan(*here), "on one": first_plan(*here, NUMBA_NUM_THREADS="1")}
    runs |= {"the other environment": first_plan(other, "")} if other else {}
    print(f"{'the first plan':32}{'seconds':>8}{'CPU':>11}")
    for name, (seconds, cpu) in runs.items():
        print(f"{name:32}{seconds:8.1f}{cpu:11.1f}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        plan = ["-m", "rotable", "optimize", example_path("engine-shop")]
        runs = {
            "import NumPy, SciPy and Numba": ["-c", "import numba, scipy.optimize, scipy.sparse"],
            "rotable --help": ["-m", "rotable", "--help"],
            "optimize the engine shop": plan,
            "  with --output": [*plan, "--output", Path(folder) / "plan.xlsx"],
            "  with --method milp": [*plan, "--method", "milp"],
        }
        timed(*plan)
        seconds = {name: median(timed(*run)[0] for _ in range(3)) for name, run in runs.items()}
    imports = next(iter(seconds.values()))
    print(f"{'median of 3':32}{'seconds':>8}{'× imports':>11}")
    for name, taken in seconds.items():
        print(f"{name:32}{taken:8.2f}{taken / imports:11.1f}")


if __name__ == "__main__":
    first_plans(*sys.argv[1:])
    print()
    main()
