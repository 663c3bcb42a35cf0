"""Spans in a row, as the one link that works while all of them do."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphrel.errors import some
from graphrel.inventory.tables.headers import usual_meaning
from graphrel.network.probability import PROBABILITY_COLUMNS, given_probability
from graphrel.network.records import listed
from graphrel.network.status import statuses
from graphrel.network.table import Table, as_text, is_empty
from graphrel.network.units import hours

_FIGURES = (*PROBABILITY_COLUMNS, "mtbf_hours", "mttr_hours", "cost")


def in_series(spans: Table, lines: Sequence[Sequence[int]], warnings: list[str]) -> Table:
    """A row for each line, from the rows of its spans. The columns have graphrel's names."""
    figures = {name: hours(spans, name) for name in ("mtbf_hours", "mttr_hours")}
    figures["cost"] = spans.numbers("cost")
    figures["probability"] = given_probability(spans, warnings)
    rows = []
    for line in lines:
        row = {name: _together(spans, name, line) for name in spans.columns if name not in _FIGURES}
        own = {name: column[list(line)] for name, column in figures.items()}
        for name, values in own.items():
            if 0 < (missing := np.isnan(values)).sum() < len(line):
                raise spans.error(
                    line[int(missing.argmax())],
                    f"the span has no {name}, but another between the same ROADMs has. "
                    "Give one to each of them, or to none.",
                )
        rows.append(row | _figures(**own))
    return Table.from_rows(spans.origin, rows)


def _figures(*, probability: Any, mtbf_hours: Any, mttr_hours: Any, cost: Any) -> dict[str, float]:
    mtbf, mttr = mtbf_hours.min(), mttr_hours.max()
    if len(mtbf_hours) > 1 and mtbf > 0:
        # Failures add up, and the repair time keeps the product of the spans' availabilities.
        mtbf = 1 / (1 / mtbf_hours).sum()
        mttr = mtbf * math.expm1(np.log1p(mttr_hours / mtbf_hours).sum())
    figures = {"probability": probability.prod(), "cost": cost.sum()}
    figures |= {"mtbf_hours": mtbf, "mttr_hours": mttr}
    return {name: float(value) for name, value in figures.items() if not math.isnan(value)}


def _together(spans: Table, name: str, line: Sequence[int]) -> Any:
    """The value that the spans agree on, else all their values."""
    cells = [cell for row in line if not is_empty(cell := spans.columns[name][row])]
    distinct = list({repr(cell): cell for cell in cells}.values())
    if len(distinct) < 2:
        return distinct[0] if distinct else None
    if "srlg" in name.lower():
        return sorted({group for cell in distinct for group in listed(cell)})
    if usual_meaning("links", name) or statuses(spans.take(line), name):
        raise spans.error(
            line[0],
            f"the spans between two ROADMs differ in {name} ({some(map(as_text, distinct))}). "
            "They are one link: give them the same.",
        )
    return distinct
