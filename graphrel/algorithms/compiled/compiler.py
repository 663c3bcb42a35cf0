"""All that graphrel asks of numba. Importing this module loads the compiler."""

from collections.abc import Callable
from typing import Any, cast

import numba
from numba.core import event

_ONCE = "Compiling for larger networks. This takes up to a minute, and happens only once."
_EVERY_TIME = (
    "Compiling for larger networks, which takes up to a minute. To have it happen only once, "
    "set NUMBA_CACHE_DIR to a folder that you may write to."
)


class _FirstCompile(event.Listener):  # type: ignore[misc]
    announce: Callable[[str], object] | None = None
    text = _ONCE

    def on_start(self, _: object) -> None:
        announce, self.announce = self.announce, None
        if announce:
            announce(self.text)

    def on_end(self, _: object) -> None:
        pass


_working, _first_compile = event.TimingListener(), _FirstCompile()
event.register("numba:compiler_lock", _working)
event.register("numba:compile", _first_compile)  # not raised for code that is only loaded


def seconds() -> float:
    """Spent so far on compiling code, or on loading it."""
    return float(_working.duration) if _working.done else 0.0


def before_first_compile(announce: Callable[[str], object]) -> None:
    _first_compile.announce = announce


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """It compiles on first use. It runs without the GIL, so that leases are renewed meanwhile."""
    try:
        dispatcher = numba.njit(cache=True, nogil=True)(function)
    except RuntimeError:  # a read-only install, and no home to write to
        dispatcher, _first_compile.text = numba.njit(nogil=True)(function), _EVERY_TIME
    return cast(Callable[..., Any], dispatcher)
