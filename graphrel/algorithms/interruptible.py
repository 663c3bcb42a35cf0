"""Ctrl-C for native code, such as HiGHS, that never looks for it."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from typing import TypeVar

Answer = TypeVar("Answer")


def interruptible(call: Callable[[], Answer]) -> Answer:
    """Wait for `call` in a way that Ctrl-C ends. The call then runs on, until the process exits.

    >>> interruptible(lambda: 6 * 7)
    42
    """
    answer: Future[Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    Thread(target=run, daemon=True).start()  # a thread pool would be waited for at exit
    return answer.result()
