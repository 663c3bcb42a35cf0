"""The one way to compile a hot loop. Import a module of kernels only when it is needed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Without the GIL, so that leases are renewed."""
    return cast(Function, numba.njit(cache=True, nogil=True)(function))
