"""Typed Numba decorators. Importing this module imports Numba, which takes a moment."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from queues.runtime.cache import disk_cache

F = TypeVar("F", bound=Callable[..., Any])


def _compiled(function: F, *, cache: bool = True, **more: bool) -> F:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options | more)(function)
    if cache:
        dispatcher._cache = disk_cache(function)
    return cast(F, dispatcher)


def kernel(function: F) -> F:
    """Compile once, cache on disk, and release the GIL so that threads use every core."""
    return _compiled(function)


def lean_kernel(function: F) -> F:
    """As `kernel`, for code that allocates nothing, and so needs no reference counts."""
    return _compiled(function, _nrt=False)


def inner_kernel(function: F) -> F:
    """A `lean_kernel` that only other kernels may call, which makes it quicker to compile."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, cache=False)


def merged_kernel(function: F) -> F:
    """An `inner_kernel` that is merged into its callers: passing it many arrays would cost most."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True, cache=False, forceinline=True)


def inlined(function: F) -> F:
    """A short function written into each kernel that calls it. It may return a view."""
    return cast(F, numba.njit(inline="always")(function))
