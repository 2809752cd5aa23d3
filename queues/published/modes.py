"""`n-mode` and `critical-mode`: van Harten and Sleptchenko (2003), section 6.

Both keep only eigenmodes of product form, in which each busy server draws its class independently.
Below k jobs the chances are those of an M/M/k queue (equation 9). Time runs in mean times between
arrivals.
"""

import numpy as np
from scipy.special import gammaln, xlogy

from queues.fcfs.eigenmodes import Modes
from queues.fcfs.states import repair_kinds, waiting_time
from queues.model.errors import MethodError
from queues.model.queue import Queue
from queues.model.result import Detail, QueueResult, RankResult
from queues.numerics.class_moments import moment_result, require_exponential, require_one_rank
from queues.numerics.thinning import thinned, trimmed, with_started
from queues.runtime.arrays import Floats

_MOST_MODES = 3000
_MOST_TERMS = 3e8


def n_mode(queue: Queue, detail: Detail = "full") -> QueueResult:
    """One mode for each distinct repair time, weighted so that each class's load is right.

    Equations (9) and (10). It needs exponential times and one rank, takes 3,000 distinct times,
    and gives no joint distribution. It is exact on one server. Elsewhere the mean queue is the
    M/M/k queue's times (1 + scv)/2, which is some per cent too long at high loads. Where times lie
    close together the modes give negative chances, so there are no class distributions, and class
    variances come out too large; the result warns where that is by over about 10%.
    """
    _check(queue)
    first, kind = repair_kinds(queue)
    if len(first) > _MOST_MODES:
        raise MethodError(f"It takes {_MOST_MODES:,} distinct repair times, not {len(first):,}.")
    pace, load = queue.arrival_rate.sum(), queue.utilisation
    share = np.bincount(kind, queue.arrival_rate) / pace
    speed = queue.servers / (queue.mean_time[first] * pace)
    # The roots z - 1 of equations (6) and (7); as eigenvalues they need no bracketing.
    gaps, vectors = np.linalg.eigh(np.diag(speed) - np.sqrt(np.outer(share, share)))
    forms = (vectors.T * np.sqrt(share))[:, kind] * (queue.arrival_rate / pace / share[kind])
    # The eigenvectors are orthogonal, which solves the paper's equations for the weights.
    return _result(queue, "n-mode", detail, gaps, forms, (1 - load) / (load * gaps))


def critical_mode(queue: Queue, detail: Detail = "full") -> QueueResult:
    """Only the mode that decays most slowly, which takes over as the load nears 1.

    It needs exponential times and one rank, takes any size, and gives no joint distribution. Its
    error vanishes in heavy traffic; at moderate loads it overstates the queue and the slow classes.
    """
    _check(queue)
    pace = queue.arrival_rate.sum()
    share, speed = queue.arrival_rate / pace, queue.servers / (queue.mean_time * pace)
    low, high = 0.0, float(speed.min())
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if share @ (1 / (speed - middle)) < 1 else (low, middle)
    form = share / (speed - low)
    return _result(
        queue, "critical-mode", detail, np.array([low]), form[None] / form.sum(), np.ones(1)
    )


def _check(queue: Queue) -> None:
    require_exponential(queue)
    require_one_rank(queue)


def _result(
    queue: Queue, method: str, detail: Detail, gaps: Floats, forms: Floats, weights: Floats
) -> QueueResult:
    """Mode j has z = 1 + `gaps[j]`, and draws classes in proportion to `forms[j]`.

    Its share of the time with all servers busy is `weights[j] * forms[j].sum() ** 2`, written so
    because that sum vanishes where two repair times meet.
    """
    servers, pace = queue.servers, float(queue.arrival_rate.sum())
    share, load_share = queue.arrival_rate / pace, queue.arrival_rate * queue.mean_time / queue.load
    busy = np.arange(servers + 1)
    logs = busy * np.log(queue.load) - gammaln(busy + 1)
    logs[-1] -= np.log1p(-queue.utilisation)
    erlang = np.exp(logs - logs.max())
    erlang /= erlang.sum()
    free, busy, weights = erlang[:-1], busy[:-1], weights * erlang[-1]

    sums = forms.sum(axis=1)
    mass, odds = weights * sums**2, 1 / gaps
    mean_queue, queue_pairs = float(mass @ odds), float(2 * mass @ odds**2)
    mean = (free @ busy) * load_share + servers * (weights * sums) @ forms + mean_queue * share
    cross = servers * (weights * sums * odds) @ forms
    outer = np.multiply if detail == "moments" else np.outer
    in_work = weights @ forms**2 if detail == "moments" else (forms.T * weights) @ forms
    covariance = (
        (mean if detail == "moments" else np.diag(mean))
        + (free @ (busy * (busy - 1))) * outer(load_share, load_share)
        + servers * (servers - 1) * in_work
        + outer(share, cross + queue_pairs * share)
        + outer(cross, share)
        - outer(mean, mean)
    )

    decay = 1 / (1 + gaps)
    modes = Modes(decay, (mass * (1 - decay))[:, None])
    total = trimmed(np.concatenate([free, modes.terms(np.ones((1, 1)))[:, 0]]))
    by_class, warnings = None, []
    if detail != "moments" and forms.size * len(total) < _MOST_TERMS:
        by_class = _class_distributions(free, load_share, share, gaps, forms, weights)
    # Two busy servers really hold a class about as often as its share of the load, squared.
    surplus = servers * (servers - 1) * (weights @ forms**2 - erlang[-1] * load_share**2)
    if (surplus > 0.1 * (covariance if detail == "moments" else np.diag(covariance))).any():
        warnings.append(f"{method} is unreliable here: it overstates the variance of some classes.")
    return moment_result(
        queue,
        method,
        mean,
        mean_queue * share,
        covariance,
        float(total @ (np.arange(len(total)) - mean.sum()) ** 2),
        distribution=total,
        class_distribution=by_class,
        ranks=(RankResult(np.arange(queue.classes), total),),
        waiting_time=waiting_time(modes, modes.tail_moments(2), pace),
        warnings=tuple(warnings),
    )


def _class_distributions(
    free: Floats, load_share: Floats, share: Floats, gaps: Floats, forms: Floats, weights: Floats
) -> tuple[Floats, ...] | None:
    """None if any of them has negative chances."""
    servers, sums = len(free), forms.sum(axis=1)
    own = np.arange(servers + 1)
    log_ways = gammaln(servers + 1) - gammaln(own + 1) - gammaln(servers - own + 1)
    by_class = []
    for index, form in enumerate(forms.T):
        with np.errstate(all="ignore"):
            chance = (form / sums)[:, None]
            logs = log_ways + xlogy(own, abs(chance)) + xlogy(servers - own, abs(1 - chance))
            signs = np.sign(chance) ** own * np.sign(1 - chance) ** (servers - own)
            shape = (weights * sums**2)[:, None] * signs * np.exp(logs)
        if not np.abs(shape).sum() < 1e4:
            return None
        decay = share[index] / (share[index] + gaps)
        chances = with_started(Modes(decay, shape * (1 - decay)[:, None]).terms(np.eye(len(own))))
        chances[:servers] += thinned(free[:, None], load_share[index])[:, 0]
        if chances.min() < -1e-9:
            return None
        by_class.append(trimmed(chances))
    return tuple(by_class)
