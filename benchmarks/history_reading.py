"""Time and memory to read a long removal log and estimate from it. The logs are made up.

python benchmarks/history_reading.py [ROWS ...]

Each size runs in a process of its own, and its time includes Python's start.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ITEMS, DAYS = 5000, 5 * 365
_LOAD = "import sys, rotable; rotable.load(sys.argv[1], history=sys.argv[2])"


def write_files(folder: Path, rows: int) -> tuple[Path, Path]:
    """A parts list, and a log with a time of day, a serial number and a reason in every row."""
    rng = np.random.default_rng(0)
    parts, log = folder / "parts.csv", folder / "log.csv"
    prices = rng.integers(100, 50_000, ITEMS)
    lines = (f"PN-{item},{price},30\n" for item, price in enumerate(prices))
    parts.write_text("P/N,Price,TAT (days)\n" + "".join(lines), encoding="utf-8")
    weight = rng.lognormal(0, 1, ITEMS)
    items = rng.choice(ITEMS, rows, p=weight / weight.sum())
    times = np.datetime64("2020-01-01T00:00:00") + np.sort(rng.integers(DAYS * 86_400, size=rows))
    with log.open("w", encoding="utf-8") as file:
        file.write("P/N,Removal date,Qty,S/N,Reason\n")
        file.writelines(
            f"PN-{item},{time},1,S{serial},Unscheduled\n"
            for serial, (item, time) in enumerate(zip(items, times, strict=True))
        )
    return parts, log


def measure(rows: int) -> tuple[float, float]:
    """CPU seconds, and peak memory in MB."""
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen([sys.executable, "-c", _LOAD, *write_files(Path(folder), rows)])
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Reading {rows:,} rows failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


if __name__ == "__main__":
    print("| rows | CPU seconds | times the first | peak MB |\n|---:|---:|---:|---:|")
    first = None
    for rows in [int(text) for text in sys.argv[1:]] or [100_000, 1_000_000]:
        seconds, peak = measure(rows)
        first = first or seconds
        print(f"| {rows:,} | {seconds:.1f} | {seconds / first:.1f} | {peak:.0f} |")
