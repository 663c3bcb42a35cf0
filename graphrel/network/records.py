"""The one path from tables of raw records to checked columns, whatever their source."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from graphrel.errors import InputError, counted, nearest, some
from graphrel.network.columns import Groups, Links, Sites
from graphrel.network.probability import (
    PROBABILITY_COLUMNS,
    Estimates,
    given_probability,
    great_circle_km,
    link_probability,
)
from graphrel.network.table import FloatArray, IntArray, Table, as_text, storable

# The columns that mean something to graphrel. All others are kept as the user's properties.
SITE_COLUMNS = frozenset({"id", *Sites.MODEL, *PROBABILITY_COLUMNS})
LINK_COLUMNS = frozenset({"id", "source", "target", *Links.MODEL, *PROBABILITY_COLUMNS})
GROUP_COLUMNS = frozenset({"id", *Groups.MODEL, *PROBABILITY_COLUMNS})


def sites_named_by(links: Table) -> Table:
    """The sites of a source that lists links alone."""
    ends = zip(links.texts("source"), links.texts("target"), strict=True)
    ids = dict.fromkeys(end for pair in ends for end in pair if end)
    return Table(links.origin, {"id": list(ids)})


def check_sites(table: Table, warnings: list[str]) -> Sites:
    ids = unique_ids(table, required_texts(table, "id"))
    given = {"availability" if name in PROBABILITY_COLUMNS else name for name in table.columns}
    availability, mtbf, mttr = _working(table, warnings)
    if {"mtbf_hours", "mttr_hours"} <= given:
        given.add("availability")
    return Sites(
        ids=ids,
        name=tuple(name or id_ for name, id_ in zip(table.texts("name"), ids, strict=True)),
        latitude=table.numbers("latitude", -90, 90),
        longitude=table.numbers("longitude", -180, 180),
        availability=np.nan_to_num(availability, nan=1.0),
        mtbf_hours=mtbf,
        mttr_hours=mttr,
        properties=user_properties(table, SITE_COLUMNS),
        given=frozenset(Sites.MODEL) & given,
    )


def check_groups(table: Table, warnings: list[str]) -> Groups:
    ids = unique_ids(table, required_texts(table, "id"))
    probability, mtbf, mttr = _working(table, warnings)
    for row in np.flatnonzero(np.isnan(probability))[:1]:
        raise table.error(row, "the group has no probability. Give its probability of working.")
    return Groups(
        ids=ids,
        probability=probability,
        mtbf_hours=mtbf,
        mttr_hours=mttr,
        properties=user_properties(table, GROUP_COLUMNS),
        given=frozenset(Groups.MODEL).intersection(table.columns) | {"probability"},
    )


def _working(table: Table, warnings: list[str]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A site's or a group's probability, given or else from its two times, and those times."""
    mtbf, mttr = table.numbers("mtbf_hours", low=0), table.numbers("mttr_hours", low=0)
    for row in np.flatnonzero(mtbf == 0)[:1]:
        raise table.error(row, "mtbf_hours is 0. Give a time above 0 or leave it empty.")
    given = given_probability(table, warnings)
    return np.where(np.isnan(given), mtbf / (mtbf + mttr), given), mtbf, mttr


def check_links(
    table: Table, sites: Sites, groups: Groups, estimates: Estimates, warnings: list[str]
) -> Links:
    ends = np.column_stack([site_positions(table, end, sites) for end in ("source", "target")])
    is_loop = ends[:, 0] == ends[:, 1]
    if is_loop.any():
        warnings.append(
            f"{table.origin}: skipped {counted(int(is_loop.sum()), 'link')} from a site to itself, "
            f"at {some(sites.name[site] for site in ends[is_loop, 0])}."
        )
        table, ends = table.take(np.flatnonzero(~is_loop).tolist()), ends[~is_loop]
    srlgs = _memberships(table, groups)
    length = table.numbers("length_km", low=0)
    mtbf, mttr = table.numbers("mtbf_hours", low=0), table.numbers("mttr_hours", low=0)
    straight = great_circle_km(sites.latitude[ends], sites.longitude[ends])
    probability, probability_source = link_probability(
        table,
        estimates,
        warnings,
        mtbf=mtbf,
        mttr=mttr,
        distance_km=np.where(np.isnan(length), straight, length),
        has_groups=list(map(bool, srlgs)),
    )
    cost = table.numbers("cost")
    return Links(
        ids=unique_ids(table, _link_ids(table, [probability, cost, length, srlgs])),
        ends=ends,
        probability=probability,
        probability_source=probability_source,
        cost=cost,
        length_km=length,
        mtbf_hours=mtbf,
        mttr_hours=mttr,
        srlgs=srlgs,
        properties=user_properties(table, LINK_COLUMNS),
        given=frozenset(Links.MODEL).intersection(table.columns)
        | {"probability", "probability_source"},
    )


def required_texts(table: Table, column: str) -> list[str]:
    if len(table) and column not in table.columns:
        raise InputError(
            f"{table.origin}: there is no column {column!r} among {some(table.columns, 12)}. "
            f'Rename it, or pass --column {column}="ITS NAME".'
        )
    texts = table.texts(column)
    if "" in texts:
        raise table.error(texts.index(""), f"{column} is empty. Fill it in or remove the record.")
    return texts


def unique_ids(table: Table, ids: list[str]) -> tuple[str, ...]:
    if len(set(ids)) < len(ids):
        seen = set()
        for row, id_ in enumerate(ids):
            if id_ in seen:
                raise table.error(row, f"the id {id_!r} is used twice. Give each its own id.")
            seen.add(id_)
    return tuple(ids)


def site_positions(table: Table, column: str, sites: Sites) -> IntArray:
    ends, index = required_texts(table, column), sites.index
    try:
        return np.array([index[end] for end in ends], dtype=np.int64)
    except KeyError as error:
        [end] = error.args
        raise table.error(
            ends.index(end),
            f"{column} {end!r} is not among the sites. Add it there, or correct it. "
            + nearest(end, sites.ids),
        ) from None


def _memberships(table: Table, groups: Groups) -> tuple[tuple[str, ...], ...]:
    memberships: list[tuple[str, ...]] = [()] * len(table)
    for row, cell in enumerate(table.columns.get("srlgs", ())):
        if isinstance(cell, list | tuple | set | frozenset):
            if not cell:
                continue
            named = set(map(as_text, cell))
        else:
            named = {part.strip() for part in as_text(cell).split("|")}
        memberships[row] = tuple(sorted(named - {""}))
        for group in memberships[row]:
            if group not in groups.index:
                hint = f" {nearest(group, groups.ids)}" if len(groups) else ""
                if "," in group or ";" in group:
                    hint = " If these are several groups, put | between them."
                raise table.error(
                    row,
                    f"nobody defines the group {group!r}. "
                    f"List it among the srlgs, with its probability.{hint}",
                )
    return tuple(memberships)


def _link_ids(table: Table, figures: Sequence[Any]) -> list[str]:
    """The given ids, and for each link without one an id that ignores the order of the rows."""
    ids = table.texts("id")
    if "" not in ids:
        return ids
    parallel: dict[str, list[int]] = defaultdict(list)
    for row, ends in enumerate(zip(table.texts("source"), table.texts("target"), strict=True)):
        if not ids[row]:
            parallel["--".join(sorted(ends))].append(row)
    others = [table.columns[name] for name in sorted(table.columns.keys() - {"source", "target"})]
    taken = set(ids)
    for base, rows in sorted(parallel.items()):
        if len(rows) > 1:
            rows.sort(key=lambda row: [str(column[row]) for column in (*figures, *others)])
        number, id_ = 1, base
        for row in rows:
            while id_ in taken:
                number += 1
                id_ = f"{base}#{number}"
            ids[row] = id_
            taken.add(id_)
    return ids


def user_properties(table: Table, model: Iterable[str]) -> dict[str, tuple[Any, ...]]:
    others = {
        as_text(name): tuple(None if cell == "" else cell for cell in map(storable, cells))
        for name, cells in table.columns.items()
        if name not in model
    }
    return {name: cells for name, cells in others.items() if cells.count(None) < len(cells)}
