"""Array types shared by every package."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]
"""A structured array. Kernels read its fields as attributes."""


def record(**fields: str) -> np.dtype[np.void]:
    """A record type from field names and NumPy type codes."""
    return np.dtype(list(fields.items()), align=True)
