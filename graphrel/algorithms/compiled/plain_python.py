"""A kernel's call as plain Python, which is undone if it takes too long."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from types import CodeType
from typing import Any

import numpy as np

_TURNS_A_CHECK = 256  # of a loop, between two looks at the clock
_MOST_BYTES = 32 * 2**20  # of arguments; more are not worth a copy, and promise long work


class TooLongError(Exception):
    """The call was given up, and its arguments are as they were."""


_deadline = math.inf  # in this thread's CPU time, so that a busy machine decides alike
_turns = 0


def run(
    function: Callable[..., Any], arguments: tuple[Any, ...], named: dict[str, Any], seconds: float
) -> Any:
    global _deadline
    _deadline = time.thread_time() + seconds
    undo = _undoing((*arguments, *named.values())) if seconds < math.inf else None
    try:
        with np.errstate(all="ignore"):  # as compiled code does
            return _as_compiled(function(*arguments, **named))
    # Python raises where compiled code gives an infinity or wraps around.
    except (TooLongError, ArithmeticError, ValueError) as error:
        if undo is None:
            raise
        undo()
        raise TooLongError from error


def watched_range(*bounds: int) -> Iterable[int]:
    """Stands in for `range`, and gives up once the time has passed."""
    global _turns
    turns = range(*bounds)
    if (count := len(turns)) > _TURNS_A_CHECK:
        return chain.from_iterable(_in_slices(turns))
    _turns += count + 1
    if _turns > _TURNS_A_CHECK:
        _check()
    return turns


def names_in(code: CodeType) -> set[str]:
    """The global names that a function or its inner functions may use."""
    inner = (names_in(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _in_slices(turns: range) -> Iterator[range]:
    for first in range(0, len(turns), _TURNS_A_CHECK):
        _check()
        yield turns[first : first + _TURNS_A_CHECK]


def _check() -> None:
    global _turns
    _turns = 0
    if time.thread_time() > _deadline:
        raise TooLongError


def _undoing(arguments: tuple[Any, ...]) -> Callable[[], None]:
    """A function that puts every array and generator among the arguments back as it is now."""
    values = list(_flat(arguments))
    arrays = [each for each in values if isinstance(each, np.ndarray)]
    if sum(array.nbytes for array in arrays) > _MOST_BYTES:
        raise TooLongError
    _check()
    copies = [(array, array.copy()) for array in arrays if array.flags.writeable]
    sources = (each.bit_generator for each in values if hasattr(each, "bit_generator"))
    states = [(source, source.state) for source in sources]

    def undo() -> None:
        for array, copy in copies:
            array[...] = copy
        for source, state in states:
            source.state = state

    return undo


def _flat(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from _flat(value) if isinstance(value, tuple) else (value,)


def _as_compiled(answer: Any) -> Any:
    """Compiled code hands back Python's own numbers."""
    if isinstance(answer, tuple):
        return getattr(answer, "_make", tuple)(map(_as_compiled, answer))
    return answer.item() if isinstance(answer, np.generic) else answer
