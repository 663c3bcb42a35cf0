"""The fault masker: it retries on its caller's behalf."""

import inspect
import time
from collections.abc import Callable
from typing import Annotated, TypeVar

from graphrel.analyses.options import Range, checked_option
from graphrel.errors import InputError

Answer = TypeVar("Answer")


def mask(
    call: Callable[[], Answer],
    window: int,
    interval_seconds: float = 0.0,
    *,
    retry_on: type[Exception] | tuple[type[Exception], ...] = Exception,
) -> Answer:
    """The answer of `call()`, tried up to `window` more times while it raises `retry_on`.

    Attempts begin `interval_seconds` apart, as the window analyses assume, or at once after one
    that took longer. If all fail, the last failure is raised.

    >>> divisors = iter([0, 0, 4])
    >>> mask(lambda: 1 / next(divisors), window=3)
    0.25

    Müllner, Dhama and Theel, "Deriving a good trade-off between system availability and time
    redundancy".
    """
    retries = checked_option("window", window, Annotated[int, Range(0)])
    interval = checked_option("interval_seconds", interval_seconds, Annotated[float, Range(0)])
    if not callable(call) or inspect.iscoroutinefunction(call):
        raise InputError("Pass a plain function to call, such as lambda: fetch(address).")
    for _ in range(retries):
        next_attempt = time.monotonic() + interval
        try:
            return call()
        except retry_on:
            time.sleep(max(0.0, next_attempt - time.monotonic()))
    return call()
