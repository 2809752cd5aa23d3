"""Times the `queues` of whichever Python runs this file. `queue_speed` starts it, and talks to it.

Each line in describes a solve. Each line out is its CPU seconds, with the building of the `Queue`,
then the method used and the mean count.
"""

import json
import sys
import time

from threadpoolctl import threadpool_limits

from queues import Coxian, Queue, solve


def timed_solve(run, shop, method, detail):
    if "arrival_rate" in shop:
        # No two runs solve quite the same shop, so that none can reuse another's figures.
        shop["arrival_rate"] = [rate * (1 - 1e-14 * run) for rate in shop["arrival_rate"]]
    start = time.process_time()
    coxians = {key: Coxian(*shop[key]) for key in ("service", "arrivals") if key in shop}
    result = solve(Queue(**shop | coxians), method, detail=detail)
    return time.process_time() - start, result.method, result.mean


if __name__ == "__main__":
    import scipy.linalg  # noqa: F401  (so that its BLAS is limited too)

    with threadpool_limits(1):
        for run, line in enumerate(sys.stdin):
            print(json.dumps(timed_solve(run, *json.loads(line))), flush=True)
