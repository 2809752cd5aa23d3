"""From a simulated run to a result, with confidence intervals by batch means."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from queues.model.queue import Queue
from queues.model.result import Detail, HalfWidths, QueueResult, RankResult, WaitingTime
from queues.runtime.arrays import Floats
from queues.simulation.run import Run, Totals


def half_widths(totals: Sequence[Totals]) -> HalfWidths:
    """From the running totals at the end of each batch. Every estimate is a ratio of two sums."""
    batches = np.diff(np.array(totals), axis=0, prepend=0)
    time, count, squared, waited, starts = batches.swapaxes(0, 1)
    mean = count.sum(axis=0) / time.sum(axis=0)
    return HalfWidths(
        mean=float(_half_width(count.sum(axis=1), time[:, 0])),
        class_mean=_half_width(count, time),
        class_variance=_half_width(squared - 2 * mean * count, time),
        class_wait=_half_width(waited, starts),
    )


def estimates(queue: Queue, detail: Detail, run: Run, totals: Sequence[Totals]) -> QueueResult:
    last, classes = totals[-1], queue.classes
    cells = run.cells[np.argsort(run.cells["counter"], kind="stable")]
    cuts = np.flatnonzero(cells["count"] == 0)[1:]
    *histograms, total = (_chances(times) for times in np.split(cells["time"], cuts))
    counts = np.arange(len(total))
    mean, class_mean = float(total @ counts), last.present / last.time
    busy = queue.load if queue.limit is None else float(total @ np.minimum(counts, queue.servers))
    seen, left = (_chances(cells[key][cuts[-1] :]) for key in ("arrivals", "departures"))
    full = detail != "moments"
    return QueueResult(
        method="simulation",
        exact=False,
        utilisation=busy / queue.servers,
        mean=mean,
        variance=float(total @ (counts - mean) ** 2),
        class_mean=class_mean,
        class_variance=last.present_squared / last.time - class_mean**2,
        class_queue=last.waited / last.time,
        class_wait=_ratio(last.waited, last.starts),
        distribution=total,
        class_distribution=tuple(histograms[:classes]) if full else None,
        correlation=_correlation(run.products) if full else None,
        joint=None if run.joint is None else run.joint / run.joint.sum(),
        ranks=tuple(map(RankResult, queue.ranks, histograms[classes:])),
        loss_probability=None if queue.capacity is None else float(seen[queue.capacity :].sum()),
        before_arrival=seen,
        after_departure=left,
        waiting_time=_waiting_time(run) if full else None,
        half_width=half_widths(totals),
    )


def _half_width(above: Floats, below: Floats) -> Floats:
    batches = len(above)
    error = above - below * _ratio(above.sum(axis=0), below.sum(axis=0))
    spread = stdtrit(batches - 1, 0.975) * error.std(axis=0, ddof=1) / np.sqrt(batches)
    return _ratio(spread, below.mean(axis=0))


def _ratio(above: Floats, below: Floats) -> Floats:
    """NaN for a class so rare that the run saw none of it."""
    return above / np.where(below > 0, below, np.nan)


def _chances(weights: Floats) -> Floats:
    return np.trim_zeros(weights, "b") / float(weights.sum())


def _correlation(products: Floats) -> Floats:
    moments = products / (products[-1, -1] or 1.0)
    covariance = moments[:-1, :-1] - np.outer(moments[-1, :-1], moments[-1, :-1])
    variance = np.diag(covariance)
    spread = np.sqrt(np.where(variance > 0, variance, np.inf))
    correlation: Floats = covariance / np.outer(spread, spread)
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _waiting_time(run: Run) -> WaitingTime:
    _, probability, mean, square = (run.wait_sums / run.wait_sums[0]).tolist()
    sample = np.concatenate(run.waits)
    waits = np.sort(sample[sample > 0])

    def exceeds(time: float) -> float:
        longer = len(waits) - int(np.searchsorted(waits, time, side="right"))
        return float(probability * longer / max(len(waits), 1))

    return WaitingTime(probability, mean, square - mean**2, exceeds)
