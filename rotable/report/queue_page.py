"""One shop's report: its distributions, waits and correlations."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from queues import Queue, QueueResult, WaitingTime
from queues.runtime.arrays import Floats
from rotable.report.chart import Chart, axis, percent_label
from rotable.report.rendering import render_page, write_page
from rotable.results.wording import figure, percent
from rotable.workbook.base.findings import counted

_MOST_ROWS, _MOST_CHARTS, _MOST_CORRELATED, _MOST_TIPS = 200, 12, 24, 200
_TAIL = 0.001
_WIDE, _SMALL = (900, 300), (300, 200)


def write_queue_report(queue: Queue, result: QueueResult, path: str | os.PathLike[str]) -> None:
    """Write one page that needs no other file. Of many classes, it shows those most present."""
    order = np.argsort(-result.class_mean, kind="stable").tolist()
    correlated = sorted(order[:_MOST_CORRELATED])
    total = at_most = None
    if result.distribution is not None:
        seen = (
            ("fcfs", "Found by an arrival", result.before_arrival),
            ("today", "Left by a departure", result.after_departure),
        )
        total = _distribution("All jobs", result.distribution, _WIDE, seen)
        at_most = _quantile(result.distribution, 0.95)
    ranks = result.ranks if result.ranks and len(result.ranks) > 1 else ()
    groups = {
        "Each rank": [
            (f"Priority {queue.priority[rank.members[0]]}", rank.distribution)
            for rank in ranks[:_MOST_CHARTS]
        ],
        "Each class": [
            (queue.name(index), result.class_distribution[index])
            for index in sorted(order[:_MOST_CHARTS])
            if result.class_distribution and queue.classes > 1
        ],
    }
    page = render_page(
        "queue.html",
        queue=queue,
        result=result,
        listed=sorted(order[:_MOST_ROWS]),
        correlated=correlated,
        strongest=_strongest(result, correlated),
        total=total,
        at_most=at_most,
        groups={
            heading: [(name, _distribution(name, chances, _SMALL)) for name, chances in found]
            for heading, found in groups.items()
            if found
        },
        waits=_waits(result.waiting_time) if result.waiting_time else None,
    )
    write_page(path, page)


def _strongest(result: QueueResult, shown: list[int]) -> float:
    """The correlation that gets the deepest colour. Weak ones never look strong."""
    if result.correlation is None:
        return 1.0
    pairs = np.triu(np.nan_to_num(result.correlation[np.ix_(shown, shown)]), 1)
    return max(float(np.abs(pairs).max()), 0.25)


def _quantile(chances: Floats, level: float) -> int:
    return min(int(np.searchsorted(np.cumsum(chances), level)), len(chances) - 1)


def _distribution(
    name: str,
    chances: Floats,
    size: tuple[int, int],
    others: Sequence[tuple[str, str, Floats | None]] = (),
) -> Chart:
    """A bar for each count, without the far tails. `others` are lines, drawn if they differ."""
    counts = np.arange(_quantile(chances, _TAIL / 10), _quantile(chances, 1 - _TAIL) + 1)
    lines = [
        (style, label, np.pad(other, (0, len(chances)))[counts])
        for style, label, other in others
        if other is not None
    ]
    lines = [line for line in lines if not np.allclose(line[2], chances[counts], atol=1e-6)]
    if len(lines) == 2 and np.allclose(lines[0][2], lines[1][2], atol=1e-6):
        lines = [(lines[1][0], f"{lines[0][1]}, or {lines[1][1].lower()}", lines[1][2])]
    highest = max(values.max() for values in (chances, *(line[2] for line in lines)))
    x = axis("Jobs in the shop", counts[0], counts[-1], most=size[0] // 75, finest=1)
    x = replace(x, low=x.low - 0.6, high=x.high + 0.6)
    y = axis("Chance" if lines else "Share of time", 0, highest, percent_label, most=5)
    chart = Chart(f"{name}: the distribution of the number in the shop.", x, y, *size)
    half = 0.42 if len(counts) < size[0] / 8 else 0.5
    corners = ((-half, 0), (-half, 1), (half, 1), (half, 0))
    bars = [(count + dx, up * chances[count]) for count in counts for dx, up in corners]
    chart.add_line("bars", bars, "At any time" if lines else "")
    for style, label, values in lines:
        chart.add_line(style, zip(counts, values, strict=True), label)
    so_far = np.cumsum(chances)
    for count in counts[:: len(counts) // _MOST_TIPS + 1].tolist():
        chart.add_tip(
            count,
            chances[count],
            counted(count, "job"),
            f"{figure(100 * chances[count])}% of the time",
            f"This many or fewer: {percent(so_far[count])}",
        )
    return chart


def _waits(wait: WaitingTime) -> Chart | None:
    """The chance of waiting longer than each time. None if hardly any job waits."""
    if not (wait.probability > 1e-6 and wait.mean > 0):
        return None
    x = axis("Wait until the first start", 0, 4 * wait.mean / wait.probability, most=10)
    y = axis("Jobs that wait longer", 0, wait.probability, percent_label, most=5)
    chart = Chart("The share of jobs that wait longer than a given time.", x, y, *_WIDE)
    points = [(time, wait.exceeds(time)) for time in np.linspace(0, x.high, 51).tolist()]
    chart.add_line("plan", points)
    for time, chance in points:
        chart.add_tip(
            time, chance, f"Longer than {figure(time)}", f"{figure(100 * chance)}% of jobs"
        )
    return chart
