"""Compiling in other processes."""

from tests.queues.runtime.sandbox import Sandbox

WITH_WORKER = """
import subprocess
from queues import tiny
from queues.runtime.parallel import compiling_on_all_cores
started, start = [], subprocess.Popen
subprocess.Popen = lambda *given, **named: started.append(start(*given, **named)) or started[-1]
def unknown_to_the_worker(): pass
with compiling_on_all_cores({job}):
    half_way = tiny.first(10)
    statuses = [worker.wait() for worker in started if "-m" in worker.args]
    answer = [tiny.second(half_way), statuses]
"""


def test_a_worker_compiles_the_later_kernel_and_starts_only_on_a_first_run(tmp_path):
    sandbox, code = Sandbox(tmp_path), WITH_WORKER.format(job="tiny.job")
    assert sandbox.run(code, NUMBA_NUM_THREADS=2) == ([20, [0]], ["first"])
    assert sandbox.run(code, NUMBA_NUM_THREADS=2) == ([20, []], [])


def test_the_job_compiles_for_itself_when_a_worker_fails(tmp_path):
    code = WITH_WORKER.format(job="unknown_to_the_worker")
    assert Sandbox(tmp_path).run(code, NUMBA_NUM_THREADS=2) == ([20, [1]], ["first", "second"])
