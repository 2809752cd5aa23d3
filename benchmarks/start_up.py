"""How long the everyday commands take, beside starting Python and importing the libraries."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.commands import timed
from rotable.services.examples import example_path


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
    main()
