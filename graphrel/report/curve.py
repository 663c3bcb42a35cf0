"""A window availability curve in the terminal."""

import math
from collections.abc import Callable
from itertools import pairwise
from statistics import fmean

from graphrel.report.figures import nines, percent
from graphrel.report.terminal import say, show_summary, show_table
from graphrel.result import Result

_ALL_ROWS_UP_TO = 30
_FIRST_ROWS = 4
_LATER_ROWS = 20


def show_curve(title: str, result: Result) -> None:
    details, hours = result.details, result.options.get("interval_hours")
    last, simulated = len(details["availability"]) - 1, "confidence" in details
    label = f"Availability with {_retries(last)}"
    if simulated:
        say(title, "bold")
        estimate = f"about {_estimate(result.value, details['runs'])}"
        say(f"{label}: {estimate if result.unavailability else 'every run succeeded'}")
        say(
            f"Method: simulate, in {result.seconds:.2g} s; an estimate from {details['runs']:,} "
            f"runs, {_interval(result, last)} with {details['confidence']:.0%} confidence"
        )
    else:
        show_summary(title, result, label)
    if (needed := details.get("target_window")) is not None:
        wait = f", a wait of up to {needed * hours:g} h" if hours and needed else ""
        sure = ", by the low end of the confidence interval" if simulated else ""
        target = 100 * result.options["target_availability"]
        say(f"Target: {target:.14g}% is met with {_retries(needed)}{wait}{sure}")
    say()
    windows = _windows_shown(last, needed)
    columns = {">Retries": [f"{window:,}" for window in windows]}
    if hours:
        columns[">Wait"] = [f"{window * hours:g} h" for window in windows]
    if simulated:
        runs = details["runs"]
        columns[">Estimate"] = [_estimate(details["availability"][w], runs) for w in windows]
        columns[f">{details['confidence']:.0%} confidence interval"] = [
            _interval(result, window) for window in windows
        ]
    else:
        down = [details["unavailability"][window] for window in windows]
        columns["Availability"] = list(map(percent, down))
        columns[">Nines"] = [nines(each).removesuffix(" nines") for each in down]
    gains = (fmean(details["gain"][above + 1 : row + 1]) for above, row in pairwise(windows))
    columns[">Gain a retry"] = ["", *(f"+{100 * gain:#.3g}%" for gain in gains)]
    show_table(list(columns), list(zip(*columns.values(), strict=True)))
    if len(windows) <= last:
        say("A gain is the mean since the row above; --json lists every window.", "dim")


def _windows_shown(last: int, needed: int | None) -> list[int]:
    if last <= _ALL_ROWS_UP_TO:
        return list(range(last + 1))
    step = math.ceil(last / _LATER_ROWS)
    return sorted({*range(_FIRST_ROWS), *range(0, last, step), min(needed or 0, last), last})


def _retries(count: int) -> str:
    return "1 retry" if count == 1 else f"{count:,} retries"


def _estimate(availability: float, runs: int, rounding: Callable[[float], int] = round) -> str:
    """With as many digits as one run can change."""
    digits = max(2, math.ceil(math.log10(runs)))
    return f"{rounding(availability * 10**digits) / 10**digits:.{digits - 2}%}"


def _interval(result: Result, window: int) -> str:
    details = result.details
    lower = _estimate(details["availability_lower"][window], details["runs"], math.floor)
    upper = _estimate(details["availability_upper"][window], details["runs"], math.ceil)
    return f"{lower} to {upper}"
