"""The user's choices for a map."""

import math
from dataclasses import dataclass
from numbers import Real

from graphrel.errors import InputError

SNAP_METRES = 500.0
CORRIDOR_MIN_KM = 1.0
MAX_METRES = 50_000  # of either distance
PASS_THROUGH = ("join", "ignore")
AXES = ("lonlat", "latlon")


@dataclass(frozen=True)
class MapOptions:
    snap_metres: float = SNAP_METRES
    pass_through: str | None = None
    axes: str | None = None
    corridor_metres: float | None = None
    corridor_min_km: float = CORRIDOR_MIN_KM
    zones: str | None = None

    def __post_init__(self) -> None:
        if not (_is_number(self.snap_metres) and 0 <= self.snap_metres <= MAX_METRES):
            raise InputError(
                f"--snap-metres is {self.snap_metres!r}. Give a number from 0 to {MAX_METRES:,}."
            )
        width = self.corridor_metres
        if width is not None and not (_is_number(width) and 0 < width <= MAX_METRES):
            raise InputError(
                f"--corridor-metres is {width!r}. Give a number above 0, up to {MAX_METRES:,}."
            )
        if not (_is_number(self.corridor_min_km) and 0 < self.corridor_min_km < math.inf):
            raise InputError(
                f"--corridor-min-km is {self.corridor_min_km!r}. Give a number above 0."
            )
        if width is None and self.corridor_min_km != CORRIDOR_MIN_KM:
            raise InputError("--corridor-min-km needs --corridor-metres. Give that too.")
        for option, value, choices in [
            ("--pass-through", self.pass_through, PASS_THROUGH),
            ("--axes", self.axes, AXES),
        ]:
            if value is not None and value not in choices:
                raise InputError(f"{option} is {value!r}. Give {' or '.join(choices)}.")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
