"""How long `queues.solve` takes, beside another installation and the most-queue library.

    python -m benchmarks.queue_speed [the other environment's python]

Times are the least CPU time of some runs, and include building the `Queue`. The programs take
turns, so that a busy machine slows them alike.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
from most_queue.random.map_ph import MAPParams, PHParams
from most_queue.theory.matrix.map_phc import MapPhCCalc
from most_queue.theory.priority.preemptive.mmn_2cls_pr_busy_approx import MMnPR2ClsBusyApprox
from threadpoolctl import threadpool_limits

from queues import Coxian, Queue
from tests.queues.multi_class_shops import reference, shop

LOAD = 0.87
MOST_RUNS, SECONDS = 40, 1.0
TIMER = Path(__file__).with_name("queue_timer.py")


def timer(python, path, cleanup):
    """A function that times one solve in that Python, with `path` searched first for `queues`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": path}
    process = cleanup.enter_context(
        subprocess.Popen([python, "-P", TIMER], env=environment, **pipes)
    )

    def timed(*solve):
        print(json.dumps(solve), file=process.stdin, flush=True)
        return json.loads(process.stdout.readline())

    return timed


def described(queue):
    keys = ("arrival_rate", "mean_time", "priority")
    described = {"servers": queue.servers, "discipline": queue.discipline}
    if queue.arrivals is None:
        return described | {key: getattr(queue, key).tolist() for key in keys}
    coxians = {"service": queue.service[0], "arrivals": queue.arrivals}
    return described | {key: (time.rates, time.proceed) for key, time in coxians.items()}


def in_turns(runs):
    """For each of `runs`, its quickest answer, which starts with its seconds."""
    rounds = []
    while len(rounds) < 3 or (
        len(rounds) < MOST_RUNS and sum(a[0] for answers in rounds for a in answers) < SECONDS
    ):
        rounds.append([run() for run in runs])
    return [min(answers) for answers in zip(*rounds, strict=True)]


def their_phase_type(servers, arrivals, service):
    calculation = MapPhCCalc(n=servers)
    calculation.set_sources(MAPParams(*arrivals))
    calculation.set_servers(PHParams(*service))
    return calculation.run().v[0]


def their_priorities(queue):
    calculation = MMnPR2ClsBusyApprox(n=queue.servers)
    calculation.set_sources(l_low=queue.arrival_rate[1], l_high=queue.arrival_rate[0])
    calculation.set_servers(mu_low=1 / queue.mean_time[1], mu_high=1 / queue.mean_time[0])
    stays = [moments[0] for moments in calculation.run().v]
    return queue.arrival_rate @ stays / queue.arrival_rate.sum()


def comparisons():
    """Each shop's name, our description of it, and their solve of its mean time in the shop."""
    for times in ([1.0, 5.0], [1.0, 4.0, 12.0]):
        queue = shop(9, LOAD, times, discipline="fcfs")
        rate = np.array([[queue.arrival_rate.sum()]])
        service = queue.arrival_rate / rate.item(), -np.diag(1 / queue.mean_time)
        yield f"M/H{len(times)}/9", queue, partial(their_phase_type, 9, (-rate, rate), service)

    stage, erlang = 2 * 15 * LOAD, np.array([[-1.0, 1.0], [0.0, -1.0]])
    queue = Queue(15, service=Coxian((2.0, 2.0), (1.0,)), arrivals=Coxian((stage, stage), (1.0,)))
    arrivals, service = (stage * erlang, stage * np.eye(2, k=-1)), (np.eye(2)[0], 2 * erlang)
    yield "E2/E2/15", queue, partial(their_phase_type, 15, arrivals, service)

    queue = shop(9, LOAD, [1.0, 2.0], [1, 2])
    yield "2 preemptive classes, 9 servers", queue, partial(their_priorities, queue)


def made_up_shop(servers, classes, discipline, ranks=2):
    """Repair times are up to 30 times apart."""
    random = np.random.default_rng(0)
    times, mix = 30 ** random.random(classes), random.random(classes)
    return shop(servers, LOAD, times, 1 + np.arange(classes) % ranks, discipline, mix)


def cases():
    """Each shop's name, queue, method and detail, and most-queue's solve if it has one."""
    for name, queue, theirs in comparisons():
        yield name, queue, "auto", "full", theirs
    for times in ([1.0, 5.0], [1.0, 4.0, 12.0]):
        yield f"M/H{len(times)}/15", shop(15, LOAD, times, discipline="fcfs"), "auto", "full", None
    for discipline in ("preemptive", "non-preemptive"):
        for servers, times in ((9, [1, 2]), (15, [1, 2]), (8, [1, 2, 4]), (15, [1, 2, 4])):
            queue = shop(servers, LOAD, times, [1, 2, 2][: len(times)], discipline)
            if (servers, discipline) != (9, "preemptive"):
                name = f"{len(times)} {discipline} classes, {servers} servers"
                yield name, queue, "auto", "full", None
        for servers in (8, 15):
            queue = shop(servers, LOAD, [1, 2, 4], [1, 2, 3], discipline)
            yield f"3 {discipline} ranks, {servers} servers", queue, "auto", "full", None
    engine_shops = {queue.discipline: queue for queue, _ in reference("engine-shop-queues")[::-1]}
    large = {f"engine shop, 23 classes, {name}": queue for name, queue in engine_shops.items()}
    for servers, classes, ranks in ((1, 20, 2), (14, 500, 2), (14, 500, 3), (500, 2000, 2)):
        for discipline in ("preemptive", "non-preemptive"):
            name = f"{classes} in {ranks} ranks, k = {servers}, {discipline}"
            large[name] = made_up_shop(servers, classes, discipline, ranks)
    for name, queue in large.items():
        yield name, queue, "workload", "moments", None


def their_timing(theirs, queue):
    start = time.process_time()
    stay = theirs()
    return time.process_time() - start, "", stay * queue.arrival_rate.sum()


def main(other=None):
    print(f"{'CPU ms':45}method    ours   other  ratio  most-queue  ratio  means differ")
    with ExitStack() as cleanup:
        timers = [timer(sys.executable, str(TIMER.parents[1]), cleanup)]
        timers += [timer(other, "", cleanup)] if other else []
        for name, queue, method, detail, theirs in cases():
            runs = [partial(timed, described(queue), method, detail) for timed in timers]
            (seconds, used, mean), *others = in_turns(runs)
            others += [None] * (not other)
            others.append(theirs and in_turns([partial(their_timing, theirs, queue)])[0])
            cells = "".join(
                f"{1000 * found[0]:{width}.1f}{found[0] / seconds:7.1f}"
                if found
                else " " * (width + 7)
                for found, width in zip(others, (8, 12), strict=True)
            )
            differ = max((abs(found[2] / mean - 1) for found in others if found), default=0)
            print(f"{name:42}{used:>9}{1000 * seconds:8.2f}{cells}{differ:14.0e}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
