"""Long work reports here. Nothing is shown unless somebody listens, as the command line does."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial

Listener = Callable[[str, float], None]  # told the task, and the share of it that is done

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda task, share: None)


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
