"""The checked columns that a Network is made of. NaN marks a number that nobody gave."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from graphrel.network.table import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Columns:
    """What sites, links, groups and services have in common."""

    # The model's columns beside `id`, named as in the files and in the graph.
    MODEL: ClassVar[tuple[str, ...]]

    ids: tuple[str, ...]
    properties: Mapping[str, tuple[Any, ...]]  # the user's other columns, None where empty
    given: frozenset[str]  # the model's columns that the source has

    def __post_init__(self) -> None:
        for field in fields(self):
            if isinstance(column := getattr(self, field.name), np.ndarray):
                column.flags.writeable = False

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> Mapping[str, int]:
        return {id_: position for position, id_ in enumerate(self.ids)}

    def cells(self) -> dict[str, list[Any]]:
        """Every column as plain values, None where empty."""
        cells: dict[str, list[Any]] = {"id": list(self.ids)}
        for name in self.MODEL:
            column = getattr(self, name)
            if isinstance(column, np.ndarray):
                cells[name] = [None if value != value else value for value in column.tolist()]
            else:
                cells[name] = [list(cell) if type(cell) is tuple else cell for cell in column]
        return cells | {name: list(column) for name, column in self.properties.items()}

    def rows(self) -> list[dict[str, Any]]:
        """Every item as a dict of the values that it has."""
        cells = self.cells()
        return [
            {name: cell for name, cell in zip(cells, row, strict=True) if cell is not None}
            for row in zip(*cells.values(), strict=True)
        ]


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites(Columns):
    MODEL = ("name", "latitude", "longitude", "availability", "mtbf_hours", "mttr_hours")

    name: tuple[str, ...]  # the id, unless given
    latitude: FloatArray
    longitude: FloatArray
    availability: FloatArray  # as given, else from the two times, else 1
    mtbf_hours: FloatArray
    mttr_hours: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Links(Columns):
    MODEL = (
        "probability",
        "probability_source",
        "cost",
        "length_km",
        "mtbf_hours",
        "mttr_hours",
        "srlgs",
    )

    ends: IntArray  # (links, 2) positions in Sites
    probability: FloatArray  # of the link's own event, without its groups and ends
    probability_source: tuple[str, ...]
    cost: FloatArray
    length_km: FloatArray
    mtbf_hours: FloatArray
    mttr_hours: FloatArray
    srlgs: tuple[tuple[str, ...], ...]  # group ids, sorted
    made_up_ids: frozenset[str] = frozenset()  # of the links that came without an id


@dataclass(frozen=True, eq=False, kw_only=True)
class Groups(Columns):
    MODEL = ("probability", "mtbf_hours", "mttr_hours")

    probability: FloatArray
    mtbf_hours: FloatArray
    mttr_hours: FloatArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Services(Columns):
    MODEL = ("route", "backup", "sla")

    ends: IntArray  # (services, 2) positions in Sites
    route: tuple[tuple[str, ...], ...]  # link ids from source to target; none to take any route
    backup: tuple[tuple[str, ...], ...]
    sla: FloatArray  # the promised availability
    broken: BoolArray  # (services, 2): the stored route, or the backup, is no path any more
