"""What GML, GraphML and node-link JSON share: nodes and edges with attributes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from graphrel.errors import InputError, counted
from graphrel.inventory.formats.spreadsheet import MAX_COLUMNS
from graphrel.inventory.tables.headers import known_headers
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.inventory.tables.standard import standard_table
from graphrel.network.table import Table, as_text

Attributes = dict[str, Any]


@dataclass
class Graph:
    origin: str
    attributes: Attributes = field(default_factory=dict)
    nodes: list[Attributes] = field(default_factory=list)  # each with its id
    edges: list[Attributes] = field(default_factory=list)  # each with its source and target
    is_directed: bool = False


def graph_records(graph: Graph, reading: Reading) -> Records:
    edges = graph.edges
    for edge in edges:
        # NetworkX tells parallel edges apart by a count, or by their ids.
        if isinstance(edge.get("key"), int) or edge.get("key") == edge.get("id"):
            edge.pop("key", None)
    if graph.is_directed:
        edges = _without_ways_back(graph.origin, edges, reading)
    sites = _table(f"{graph.origin}, nodes", graph.nodes)
    groups = _groups(graph.origin, graph.attributes)
    return Records(
        standard_table("links", _table(f"{graph.origin}, edges", edges), reading),
        standard_table("sites", sites, reading) if graph.nodes else None,
        standard_table("srlgs", groups, reading) if len(groups) else None,
    )


def are_on_earth(nodes: Sequence[Attributes]) -> bool:
    """Whether the coordinates can be places. Planning tools also use them for drawings."""
    return not any(
        isinstance(node.get(axis), int | float) and abs(node[axis]) > limit
        for node in nodes
        for axis, limit in [("latitude", 90), ("longitude", 180)]
    )


def _table(origin: str, rows: Sequence[Attributes]) -> Table:
    if (count := len({name for row in rows for name in row})) > MAX_COLUMNS:
        raise InputError(
            f"{origin} have {count:,} different attributes, over the limit of {MAX_COLUMNS:,}. "
            "Leave out those that you do not need."
        )
    return Table.from_rows(origin, rows)


def _groups(origin: str, attributes: Attributes) -> Table:
    groups, others = attributes.get("srlgs", {}), attributes.get("srlg_properties", {})
    if not (
        isinstance(groups, Mapping)
        and isinstance(others, Mapping)
        and all(isinstance(properties, Mapping) for properties in others.values())
    ):
        raise InputError(f"{origin}: the graph's srlgs must map each group to its probability.")
    rows = [{**others.get(id_, {}), "id": id_, "probability": groups[id_]} for id_ in groups]
    return _table(f"{origin}, srlgs", rows)


def _without_ways_back(origin: str, edges: list[Attributes], reading: Reading) -> list[Attributes]:
    """One edge for each two that differ in their direction, and in nothing that analyses read."""
    names = {name for edge in edges for name in edge} - {"id", "source", "target"}
    compared = [name for name in names if known_headers("links", [name], reading)]
    kept: list[Attributes] = []
    unpaired: dict[tuple[str, str, str], int] = defaultdict(int)
    for edge in edges:
        source, target = as_text(edge.get("source")), as_text(edge.get("target"))
        rest = repr(list(map(edge.get, compared)))
        if source != target and unpaired.get((target, source, rest)):
            unpaired[target, source, rest] -= 1
        else:
            unpaired[source, target, rest] += 1
            kept.append(edge)
    one_way = {(source, target) for (source, target, _), count in unpaired.items() if count}
    for source, target in sorted(one_way):
        if source != target and (target, source) in one_way:
            raise InputError(
                f"{origin}: the edges from {source!r} to {target!r} and back differ, so they may "
                "be one link or two. Save the graph as undirected, with one edge for each link."
            )
    if merged := len(edges) - len(kept):
        reading.warnings.append(
            f"{origin} is directed: {counted(merged, 'pair')} of opposite edges became one link "
            "each. If they fail independently, save the graph as undirected."
        )
    return kept
