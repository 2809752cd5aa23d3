"""`rotable queue`: solve one repair shop, and print the result."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from rich import box
from rich.table import Table

from queues import Queue, QueueResult, read_queue, result_json, solve
from queues.runtime.arrays import Floats
from rotable.cli.options import REPORT_SUFFIXES
from rotable.cli.terminal import console, print_json, printable, tell

_LEVELS = (0.5, 0.9, 0.95, 0.99)
_WIDEST_MATRIX = 8
_LIKELIEST = 10


def run(
    file: Path, method: str, joint: bool, as_json: bool, seed: int, report: Path | None = None
) -> None:
    """Warnings go to standard error. A QueueError is left for the caller to report."""
    if report:
        from rotable.workbook.base.output import check_output

        check_output(report, [file], REPORT_SUFFIXES)
    queue = read_queue(file)
    result = solve(queue, method, detail="joint" if joint else "full", seed=seed)
    result = replace(result, warnings=(*_unused_keys(queue), *result.warnings))
    if report:
        from rotable.report import write_queue_report

        write_queue_report(queue, result, report)
    if as_json:
        print_json(result_json(queue, result, joint))
    else:
        _summarise(queue, result)
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    if report:
        tell(f"Wrote {report}")


def _unused_keys(queue: Queue) -> list[str]:
    notes = []
    if queue.discipline == "fcfs" and len(set(queue.priority)) > 1:
        notes.append(
            "The priorities have no effect, because the discipline is fcfs. "
            "Set it to preemptive or non-preemptive."
        )
    rates = queue.arrival_rates
    if rates and queue.classes == 1 and queue.arrival_rate[0] not in rates:
        notes.append("The class's arrival_rate has no effect, because arrival_rates is given.")
    return notes


def _summarise(queue: Queue, result: QueueResult) -> None:
    out = console()
    order = "first come first served" if len(queue.ranks) == 1 else f"{queue.discipline} priorities"
    servers = f"{queue.servers} server{'s' * (queue.servers > 1)}"
    out.print(f"{servers}, {order}, {result.utilisation:.1%} busy", style="bold")
    half = result.half_width
    if half:
        out.print("Solved by simulation; ± is the 95% confidence interval.")
    elif result.method == "exact" and result.exact:
        out.print("Solved exactly.")
    else:
        out.print(f"Solved by {result.method} ({'exact' if result.exact else 'approximate'}).")

    facts = Table.grid(padding=(0, 2))
    facts.add_row("Mean jobs in the shop", _figure(result.mean, half.mean if half else None))
    if result.variance is not None:
        facts.add_row("Variance", _figure(result.variance))
    if result.distribution is not None:
        counts = np.searchsorted(np.cumsum(result.distribution), _LEVELS)
        shares = (f"{n} ({level:.0%})" for n, level in zip(counts, _LEVELS, strict=True))
        facts.add_row("At most (share of time)", ", ".join(shares))
    if result.waiting_time is not None:
        facts.add_row("Jobs that must wait", _figure(100 * result.waiting_time.probability) + "%")
    if result.loss_probability is not None:
        facts.add_row("Arrivals lost", _figure(100 * result.loss_probability) + "%")
    tables = [facts, _classes(queue, result)]
    if result.correlation is not None and 1 < queue.classes <= _WIDEST_MATRIX:
        tables.append(_correlations(queue, result.correlation))
    if result.joint is not None:
        tables.append(_likeliest(queue, result.joint))
    for table in tables:
        out.print("", table)


def _classes(queue: Queue, result: QueueResult) -> Table:
    half, ranked = result.half_width, len(queue.ranks) > 1
    columns = {
        "In the shop": (result.class_mean, half.class_mean if half else None),
        "Variance": (result.class_variance, None),
        "Not started": (result.class_queue, None),
        "Mean wait": (result.class_wait, half.class_wait if half else None),
    }
    table = _table("Class", *["Priority"] * ranked, *columns)
    for i in range(queue.classes):
        figures = (
            _figure(math.nan if values is None else values[i], None if error is None else error[i])
            for values, error in columns.values()
        )
        table.add_row(printable(queue.name(i)), *[str(queue.priority[i])] * ranked, *figures)
    return table


def _correlations(queue: Queue, correlation: Floats) -> Table:
    names = [printable(queue.name(i)) for i in range(queue.classes)]
    table = _table("Correlation", *names)
    for name, row in zip(names, correlation, strict=True):
        table.add_row(name, *(f"{value:.3f}" for value in row))
    return table


def _likeliest(queue: Queue, joint: Floats) -> Table:
    table = _table("Likeliest counts", *(printable(queue.name(i)) for i in range(queue.classes)))
    chances = joint.ravel()
    best = np.argpartition(-chances, min(_LIKELIEST, len(chances)) - 1)[:_LIKELIEST]
    for cell in best[np.argsort(-chances[best], kind="stable")]:
        counts = np.unravel_index(cell, joint.shape)
        table.add_row(_figure(100 * chances[cell]) + "%", *map(str, counts))
    return table


def _table(*headers: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for place, header in enumerate(headers):
        table.add_column(header, justify="right" if place else "left", overflow="fold")
    return table


def _figure(value: float, error: float | None = None) -> str:
    if not math.isfinite(value):
        return "n/a"
    text = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return text if error is None else f"{text} ± {_figure(float(f'{error:.2g}'))}"
