"""Long work reports here. Nothing is shown unless somebody listens, as the command line does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

Listener = Callable[[str, float], None]  # told the task, and the share of it that is done

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda task, share: None)
_notices: ContextVar[Callable[[str], None]] = ContextVar("notices", default=lambda text: None)


def notice(text: str) -> None:
    """Explain a wait whose end cannot be foreseen."""
    _notices.get()(text)


def progress_of(task: str) -> Callable[[float], None]:
    """A function to call now and then with the share of `task` that is done."""
    return partial(_listener.get(), task)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def telling(tell: Callable[[str], None]) -> Iterator[None]:
    """Have each notice told to `tell`."""
    token = _notices.set(tell)
    try:
        yield
    finally:
        _notices.reset(token)
