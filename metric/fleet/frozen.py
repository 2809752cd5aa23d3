"""Records whose arrays cannot be changed."""

import numpy as np


class Frozen:
    """A base for frozen dataclasses: `frozen=True` alone leaves an array's cells writable."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)
