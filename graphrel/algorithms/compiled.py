"""The one way to compile a hot loop. Import a module of kernels only when it is needed."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_compiling = event.TimingListener()
event.register("numba:compiler_lock", _compiling)


def clock() -> float:
    """Seconds, without those spent compiling: a first run must answer as well as a second."""
    return time.perf_counter() - float(_compiling.duration if _compiling.done else 0.0)


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Without the GIL, so that leases are renewed."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
