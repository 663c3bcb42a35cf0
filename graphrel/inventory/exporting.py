"""Export: a network as files that read back as the same network."""

import csv
import json
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from graphrel.errors import InputError, writing_to
from graphrel.inventory.tables.cells import guarded
from graphrel.network import Network
from graphrel.network.columns import Columns

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_OTHER_FORMATS = (".csv", ".tsv", ".txt", ".gml", ".xml", ".xls", ".xlsx", ".ods")


def export(net: Network, path: str | os.PathLike[str]) -> None:
    """Write a folder of CSV files or, by the suffix of `path`, GraphML or node-link JSON.

    Files that are already there are replaced, and only once all the new ones are whole.
    """
    path = Path(path).expanduser()
    suffix = "" if path.is_dir() else path.suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise InputError(
            f"Cannot write {path.name}. Name a folder for CSV files, or a .graphml or .json file."
        )
    write = {".graphml": _write_graphml, ".json": _write_node_link}.get(suffix, _write_folder)
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        beside = path if path.is_dir() else path.parent
        with tempfile.TemporaryDirectory(dir=beside, prefix=".graphrel-") as scratch:
            draft = Path(scratch, "draft")
            write(net, draft)
            if path.is_dir():
                for file in list(draft.iterdir()):
                    file.replace(path / file.name)
            else:
                draft.replace(path)


def _link_cells(net: Network) -> dict[str, list[Any]]:
    cells = net.links.cells()
    sources, targets = ([net.site_ids[site] for site in end] for end in net.links.ends.T.tolist())
    return {"id": cells["id"], "source": sources, "target": targets} | cells


def _groups_as_text(groups: Sequence[str]) -> str:
    if any("|" in group or group != group.strip() or group[0] == "[" for group in groups):
        return json.dumps(groups, ensure_ascii=False)
    return "|".join(groups)


def _write_folder(net: Network, folder: Path) -> None:
    folder.mkdir()
    links = _link_cells(net) | {"srlgs": list(map(_groups_as_text, net.links.srlgs))}
    _write_csv(folder / "links.csv", net.links, links)
    _write_csv(folder / "sites.csv", net.sites, net.sites.cells())
    _write_csv(folder / "srlgs.csv", net.groups, net.groups.cells())


def _write_csv(path: Path, part: Columns, cells: dict[str, list[Any]]) -> None:
    columns = []
    for name, column in cells.items():
        is_property = name in part.properties
        texts = [value for value in column if isinstance(value, str)]
        safe = iter(guarded(texts, may_become_numbers=is_property))
        columns.append([next(safe) if isinstance(cell, str) else _json(cell) for cell in column])
    # Without the byte-order mark, Excel garbles accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(guarded(list(cells)))
        writer.writerows(zip(*columns, strict=True))


def _json(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict | bool) else value


def _group_attributes(net: Network) -> dict[str, Any]:
    groups = {row.pop("id"): row for row in net.groups.rows()}
    attributes = {"srlgs": {id_: row.pop("probability") for id_, row in groups.items()}}
    return attributes | ({"srlg_properties": groups} if net.groups.properties else {})


def _write_node_link(net: Network, path: Path) -> None:
    edges = [
        {"source": net.site_ids[a], "target": net.site_ids[b], "key": row["id"]} | row
        for (a, b), row in zip(net.links.ends.tolist(), net.links.rows(), strict=True)
    ]
    document = {
        "directed": False,
        "multigraph": True,
        "graph": _group_attributes(net),
        "nodes": net.sites.rows(),
        "edges": edges,
    }
    path.write_text(json.dumps(document, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_graphml(net: Network, path: Path) -> None:
    import networkx as nx

    graph: nx.MultiGraph[str] = nx.MultiGraph()
    graph.graph.update({name: _json(value) for name, value in _group_attributes(net).items()})
    for key, part in [("node_lists", net.sites), ("edge_lists", net.links)]:
        names = [name for name, cells in part.properties.items() if list in map(type, cells)]
        graph.graph.update({key: _json(names)} if names else {})
    graph.add_nodes_from((row.pop("id"), row) for row in map(_xml_row, net.sites.rows()))
    for (a, b), row in zip(net.links.ends.tolist(), net.links.rows(), strict=True):
        attributes = _xml_row(row | {"srlgs": _groups_as_text(row["srlgs"]) or None})
        edge = net.site_ids[a], net.site_ids[b], attributes.pop("id")
        graph.add_edge(*edge)
        graph.edges[edge].update(attributes)
    nx.write_graphml_xml(graph, path)


def _xml_row(row: dict[str, Any]) -> dict[str, Any]:
    values = {name: value for name, value in row.items() if value is not None}
    for name, value in values.items():
        if isinstance(value, list):
            values[name] = _json(value)
        if _NOT_IN_XML.search(f"{name}{values[name]}"):
            raise InputError(
                f"GraphML cannot hold the control character in the {name!r} of {row['id']!r}. "
                "Export a folder or a .json file."
            )
    return values
