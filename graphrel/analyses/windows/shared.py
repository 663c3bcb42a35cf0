"""What the window analyses share: from a falling unavailability to a curve and a Result."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any

from graphrel.algorithms.deadline import Deadline
from graphrel.algorithms.model import Progress
from graphrel.analyses.options import Range
from graphrel.errors import NoSolutionError
from graphrel.progress import progress_of
from graphrel.result import Result

LONGEST_WINDOW = 100_000
Window = Annotated[int, Range(0, LONGEST_WINDOW)]

_NEAR_UNDERFLOW = 1e-250  # a little further, and a chance would be taken for none
_ROUNDING = 1e-12


def exact_result(
    unavailability: Iterator[float], window: int, target: float | None, deadline: Deadline
) -> Result:
    """Follow 1 − A(w) as far as `window`, and on from there until it meets the target."""
    down = [max(0.0, min(next(unavailability), 1.0))]

    def extend() -> None:
        last = down[-1]
        down.append(last if last < _NEAR_UNDERFLOW else max(0.0, min(next(unavailability), last)))

    progress = progress_of("Adding retries")
    while len(down) <= window and not deadline.passed:
        extend()
        progress((len(down) - 1) / window)
    shown, complete = down.copy(), len(down) > window
    details = curve_details(shown)
    if target is not None:
        retries = 0
        while not meets(down[retries], target):
            if target == 1 and down[retries] < _NEAR_UNDERFLOW:
                raise NoSolutionError(
                    f"No window makes success certain. {what_is_reached(shown)} "
                    "Give a target below 1."
                )
            retries += 1
            if retries == len(down):
                if retries > LONGEST_WINDOW or deadline.passed:
                    raise _out_of_reach(target, down)
                extend()
        details["target_window"] = retries
    cut_short = f"The time limit ended the curve at a window of {len(shown) - 1:,}. Raise it."
    return Result(
        method="exact",
        value=1 - shown[-1],
        unavailability=shown[-1],
        exact=complete,
        lower=1 - shown[-1],
        upper=1 - shown[-1] if complete else 1.0,
        details=details,
        warnings=[] if complete else [cut_short],
    )


def curve_details(down: Sequence[float]) -> dict[str, Any]:
    """Lists with an item for each window. The first attempt is no retry, so it gains 0."""
    return {
        "availability": [1 - each for each in down],
        "unavailability": list(down),
        "gain": [0.0, *(before - after for before, after in pairwise(down))],
    }


def meets(unavailability: float, target: float) -> bool:
    return unavailability <= (1 - target) * (1 + _ROUNDING)


def what_is_reached(down: Sequence[float]) -> str:
    last = down[-1]
    figure = f"1 − {last:.3g}" if 0 < last < 1e-4 else f"{1 - last:.7g}"
    return f"A window of {len(down) - 1:,} reaches {figure}."


def timed_progress(task: str, deadline: Deadline) -> Progress:
    """For work that has no answer until it is done. Raises TimeoutError once it is late."""
    progress = progress_of(task)

    def report(share: float) -> None:
        if deadline.passed:
            raise TimeoutError
        progress(share)

    return report


def _out_of_reach(target: float, down: list[float]) -> NoSolutionError:
    where = "tried within the time limit" if len(down) <= LONGEST_WINDOW else "up to the longest"
    best = what_is_reached(down[: down.index(down[-1]) + 1])
    return NoSolutionError(
        f"The target {target:.15g} is out of reach. {best} No window {where}, "
        f"{len(down) - 1:,}, does better."
    )
