"""APOC's CSV export of a Neo4j graph, whose one table holds the nodes and the relationships."""

import re
from dataclasses import replace

from graphrel.inventory.tables.reading import Reading, Records
from graphrel.inventory.tables.standard import standard_table
from graphrel.network.table import Table

HEADER = re.compile(r'"?_id\W+_labels\W.*\W_start\W+_end\W+_type\b')


def nodes_and_relationships(table: Table, reading: Reading) -> Records:
    """A node is known by its own `id` if each has one, else by Neo4j's number for it."""
    names, is_link = list(table.columns), list(map(bool, table.texts("_start")))
    at = names.index("_start")
    nodes = _part(table, names[:at], [row for row, each in enumerate(is_link) if not each])
    links = _part(table, names[at:], [row for row, each in enumerate(is_link) if each])
    numbers, own = nodes.texts("_id"), nodes.texts("id")
    id_of = dict(zip(numbers, own if len(set(own) - {""}) == len(own) else numbers, strict=True))
    ends = {end: [id_of.get(node, node) for node in links.texts(end)] for end in names[at:][:2]}
    others = {name: cells for name, cells in nodes.columns.items() if name not in ("_id", "id")}
    links = replace(links, columns={**links.columns, **ends})
    nodes = replace(nodes, columns={"id": list(id_of.values()), **others})
    return Records(
        standard_table("links", links, reading, is_spreadsheet=True),
        standard_table("sites", nodes, reading, is_spreadsheet=True) if len(nodes) else None,
    )


def _part(table: Table, names: list[str], rows: list[int]) -> Table:
    """A property that both nodes and relationships have stands twice, and was renamed."""
    own = {name: name.removesuffix("_2") for name in names}
    own = {name: each if each in table.columns else name for name, each in own.items()}
    return replace(table, columns={own[name]: table.columns[name] for name in names}).take(rows)
