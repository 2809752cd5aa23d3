"""Timing whole commands, as a user would run them."""

import csv
import os
import subprocess
import sys
import tempfile
import time


def timed(*arguments, python=sys.executable):
    """Run Python with these arguments. Returns seconds, peak megabytes and standard output."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen([python, *map(str, arguments)], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{arguments} ended with status {process.returncode}")
        output.seek(0)
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return seconds, usage.ru_maxrss / per_megabyte, output.read()


def saved(workbook, folder):
    """A workbook of `benchmarks.fleets` as a new folder of CSV files."""
    folder.mkdir()
    for sheet, rows in workbook.items():
        with (folder / f"{sheet}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list({key: 0 for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(rows)
    return folder
