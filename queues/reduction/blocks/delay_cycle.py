"""A delay cycle: a wait, plus the higher ranks' work that arrives before it is over.

If the wait has the transform W(s), the cycle has W(η), where η = s + λ(1 − B(η)), and the higher
ranks have the arrival rate λ and the repair time's transform B (Takács's busy-period equation).
"""

import math
from dataclasses import dataclass

import numpy as np

from queues.model.errors import ConvergenceError
from queues.numerics.geometric import check_length
from queues.reduction.blocks.counts import LONGEST
from queues.reduction.blocks.matrix_exponential import MatrixExponential
from queues.runtime.arrays import Complexes, Floats

_TRIALS = np.geomspace(1e-4, 1, 60)


def work_rate(job: MatrixExponential, points: Complexes) -> tuple[Complexes, Complexes]:
    """The arrival rate times one minus the repair time's transform, and its slope."""
    value, slope = job.residual_transform(points)
    left = 1 - points * value
    return job.load * points * left, job.load * (left - points * (value + points * slope))


def delay_cycle_decay(higher: MatrixExponential, servers: int, decay: float) -> float:
    """The rate at which a delay cycle's tail falls, if that of the wait itself is `decay`.

    That is the image of the pole, or the branch point of the busy period if that comes sooner.
    """
    trial = min(decay, 0.999 * servers * higher.decay) * _TRIALS
    return float((trial + np.real(work_rate(higher, (-trial / servers).astype(complex))[0])).max())


@dataclass(frozen=True, eq=False)
class Circle:
    """The points at which a count's generating function is read, to be inverted by FFT."""

    length: int
    plain: Complexes
    """The argument of a time's transform that gives the arrivals during that time."""
    delay_cycle: Complexes
    """The same for the delay cycle that the time starts."""

    def invert(self, transform: Complexes) -> Floats:
        chances = np.fft.irfft(transform, self.length)
        return np.where(chances > 2e-16 * chances.max(), chances, 0.0)


def circle(arrivals: float, higher: MatrixExponential | None, decay: float) -> Circle:
    """Enough points for the `arrivals` during a wait on one server, whose tail falls at `decay`.

    The busy period's fixed point (Takács) is solved at all the points at once, by Newton's method.
    """
    if higher is not None:
        decay = delay_cycle_decay(higher, 1, decay)
    if not decay > 0:
        raise ConvergenceError("The waiting time's tail does not fall.")
    needed = 17 + 30 / math.log1p(decay / arrivals)
    check_length(needed, LONGEST)
    length = 2 ** math.ceil(math.log2(needed))
    plain = -arrivals * np.expm1(-2j * np.pi * np.arange(length // 2 + 1) / length)
    if higher is None:
        return Circle(length, plain, plain)
    root = plain + np.minimum(higher.starts[0, 0], np.abs(plain) / (1 - higher.load))
    for _ in range(60):
        value, slope = work_rate(higher, root)
        step = (root - value - plain) / (1 - slope)
        root -= step
        if (np.abs(step) <= 1e-7 * np.abs(root)).all():
            return Circle(length, plain, root)
    raise ConvergenceError("The higher ranks' busy period did not converge.")
