"""Typed Numba decorators. Importing this module imports Numba, which takes a moment."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

from queues.runtime.cache import disk_cache
from queues.runtime.linking import CalleeCompiler, EntryCompiler

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """A function that is compiled when first called. Other kernels call its `callee`."""

    callee: "Kernel | None" = None

    @property
    def _numba_type_(self) -> Any:
        return numba.types.Dispatcher(self.callee or self)


def _callee(function: F, **more: object) -> F:
    if numba.config.DISABLE_JIT:
        return function
    options = _OPTIONS | more | {"no_cpython_wrapper": True}
    return cast(F, Kernel(function, targetoptions=options, pipeline_class=CalleeCompiler))


def _entry(function: F, **more: object) -> F:
    if numba.config.DISABLE_JIT:
        return function
    entry = Kernel(function, targetoptions=_OPTIONS | more, pipeline_class=EntryCompiler)
    entry.callee = cast(Kernel, _callee(function, **more))
    entry._cache = disk_cache(function, lean=more.get("_nrt") is False)
    return cast(F, entry)


def kernel(function: F) -> F:
    """Compile once, cache on disk, and release the GIL so that threads use every core."""
    return _entry(function)


def lean_kernel(function: F) -> F:
    """As `kernel`, for code that allocates nothing, and so needs no reference counts."""
    return _entry(function, _nrt=False)


def inner_kernel(function: F) -> F:
    """A `lean_kernel` that only other kernels may call."""
    return _callee(function, _nrt=False)


def merged_kernel(function: F) -> F:
    """An `inner_kernel` that is merged into its callers: passing it many arrays would cost most."""
    return _callee(function, _nrt=False, forceinline=True)


def inlined(function: F) -> F:
    """A short function written into each kernel that calls it. It may return a view."""
    if numba.config.DISABLE_JIT:
        return function
    return cast(F, Kernel(function, targetoptions={"nopython": True, "inline": "always"}))
