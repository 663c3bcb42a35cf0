"""Loading a network, or a part of it. It is validated, since people also edit it with Cypher."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from graphrel.errors import InputError
from graphrel.network import Network, Selection, build_network
from graphrel.network.intake import Intake, Records
from graphrel.network.probability import Estimates
from graphrel.network.sifting import sift_graph
from graphrel.network.status import status_doubts
from graphrel.network.table import Table
from graphrel.store.database import Transaction
from graphrel.store.load import additions, estimates
from graphrel.store.load.subgraphs import selected_sites
from graphrel.store.load.tables import FIGURES, ROW, Tables
from graphrel.store.locking import Header, no_such_network
from graphrel.store.mapping import GraphMapping
from graphrel.store.reader import Reader
from graphrel.store.sources import Sources

__all__ = ["FIGURES", "Loaded", "read_network", "read_with_rows"]

_FIELDS = {
    "site": ["sites"],
    "link": ["links", "planned"],
    "srlg": ["groups"],
    "service": ["services"],
}


@dataclass(frozen=True)
class Loaded:
    """A network, and the columns that were read with it but are no part of it."""

    net: Network
    rows: dict[str, dict[str, list[int]]]  # kind -> id -> its rows in `aside`
    aside: dict[str, dict[str, list[Any]]]

    def cells(self, kind: str, key: str) -> dict[str, list[Any]]:
        """By id. A link of a graph in place has several where it is made of several rows."""
        if (column := self.aside.get(kind, {}).get(key)) is None:
            return {}
        return {id_: [column[row] for row in rows] for id_, rows in self.rows[kind].items()}


def read_network(
    tx: Transaction,
    header: Header,
    mapping: GraphMapping,
    selection: Selection,
    only: Collection[str] | None = None,
) -> Network:
    return read_with_rows(tx, header, mapping, selection, None, only).net


def read_with_rows(
    tx: Transaction,
    header: Header,
    mapping: GraphMapping,
    selection: Selection,
    aside: str | None,
    only: Collection[str] | None = None,
) -> Loaded:
    """`aside` is ELEMENT for the items' element ids, or FIGURES for what results have written.

    `only` names the user's properties that are needed. The network may then lack all others.
    """
    if mapping.is_native and not header:
        raise no_such_network(tx, mapping.network)
    selected, centre = selected_sites(tx, mapping, selection)
    selection = replace(selection, around=centre)  # by id, since a name can move
    reader = Reader(tx, mapping, selected, selection.link_where)
    # Any property may decide which links of a graph in place count, or the id that one is given.
    tables = Tables(reader, aside, only if mapping.is_native else None)
    if only is not None and mapping.is_native and tables.lack_link_ids:
        tables = Tables(reader, aside, None)
    if not len(tables.records.sites or ()):
        if selection.where:
            raise InputError(f"No site of {mapping.network} meets --where {selection.where}")
        pattern = mapping.pattern("site", repr(mapping.network))
        raise InputError(f"{mapping.network} has no sites: nothing matches (:{pattern}).")
    net = _built(tables, Sources(header), selection)
    rows: dict[str, dict[str, list[int]]] = {kind: {} for kind in _FIELDS}
    without_rows: dict[str, Any] = {}
    for kind, field in ((kind, field) for kind, fields in _FIELDS.items() for field in fields):
        part = getattr(net, field)
        if ROW in part.properties:
            properties = dict(part.properties)
            cells = (cell if type(cell) is list else [cell] for cell in properties.pop(ROW))
            rows[kind] |= zip(part.ids, cells, strict=True) if aside else {}
            without_rows[field] = replace(part, properties=properties)
    return Loaded(replace(net, **without_rows), rows, tables.aside)


def _built(tables: Tables, sources: Sources, selection: Selection) -> Network:
    mapping = tables.reader.mapping
    intake = Intake(
        keep={**mapping.keep, **selection.keep},
        both_ways=selection.both_ways or mapping.both_ways,
        columns=mapping.columns,
        warnings=[*sources.gathered("warnings"), *tables.warnings(selection)],
        doubts=sources.gathered("doubts"),
        skipped=sources.skipped,
    )
    records, own_times = additions.without_unreadable_times(tables.records, intake)
    if mapping.is_native:
        intake.doubts += status_doubts(records.links, sources.gathered("settled"))
        records = estimates.by_each_source(records, tables, sources, selection)
    else:
        handle = ROW if ROW in records.links.columns else None
        sifted = sift_graph(records._replace(services=None), intake, handle=handle)
        records = sifted._replace(services=records.services)
    records = additions.with_services_that_end_here(records, tables.reader, selection, intake)
    given = {**mapping.estimates, **sources.estimates(), **selection.estimates}

    def build(records: Records, doubts: list[str]) -> Network:
        return build_network(
            *records[:3],
            Estimates(**given),
            planned=records.planned,
            services=records.services or Table(f"{mapping.network}'s services", {}),
            is_stored=True,
            source=f"network {mapping.network}",
            selection=selection,
            warnings=intake.warnings,
            doubts=[*intake.doubts, *doubts],
            skipped=intake.skipped,
        )

    net = additions.built_despite_strangers(build, records, tables)
    net = replace(
        additions.with_own_times(net, own_times),
        as_read=replace(net.as_read, estimates=given, settled=tuple(sources.gathered("settled"))),
        synced_from=sources.places,
    )
    if doubt := estimates.edited_lengths(net, sources):
        return replace(net, warnings=(*net.warnings, doubt), doubts=(*net.doubts, doubt))
    return net
