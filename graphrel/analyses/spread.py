"""Divisible work, here or on an Executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

from graphrel.progress import progress_of

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def spread(
    task: str, work: Callable[[Piece], Answer], pieces: Sequence[Piece], executor: Executor | None
) -> list[Answer]:
    """`work` on each piece, in order, with progress.

    Cut the pieces without regard to the executor: then the answers cannot depend on it.
    """
    progress, answers = progress_of(task), []
    for answer in map(work, pieces) if executor is None else executor.map(work, pieces):
        answers.append(answer)
        progress(len(answers) / len(pieces))
    return answers
