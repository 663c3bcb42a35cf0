"""GraphML, read one element at a time."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from graphrel.errors import InputError, some
from graphrel.inventory.formats.graphs import Attributes, Graph, graph_records
from graphrel.inventory.tables.cells import as_list, list_or_cell
from graphrel.inventory.tables.files import parse_json, xml_elements
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network.table import as_text, is_empty

_SERIAL_NODE = re.compile(r"n\d+")
_SERIAL_EDGE = re.compile(r"(n\d+::)*e?\d+")
_TYPES: dict[str, Callable[[str], Any]] = {
    "int": int,
    "long": int,
    "float": float,
    "double": float,
    "boolean": lambda text: text.strip().lower() in ("true", "1"),
}


class _Key(NamedTuple):
    name: str | None  # None for a drawing's data
    convert: Callable[[str], Any]

    def value(self, text: str | None) -> Any:
        try:
            return self.convert(text) if text else None
        except ValueError:
            return text  # refused by its row, if it matters


_Keys = dict[tuple[str, str | None], _Key]  # by what it is for, and its id: Neo4j's ids repeat


def read_graphml(origin: str, text: str, reading: Reading) -> Records:
    graph = Graph(origin)
    keys: _Keys = {}
    defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
    edge_ids: list[str | None] = []
    relationship_types: set[str | None] = set()
    graphs: list[Element] = []
    for element in xml_elements(origin, text, {"key", "hyperedge", "node", "edge", "graphml"}):
        if element.tag == "hyperedge":
            raise InputError(f"{origin} has a hyperedge. Give each link exactly two ends.")
        if element.tag == "key":
            _declare(element, keys, defaults)
        elif element.tag == "graphml":
            graphs = element.findall("graph")
        elif element.tag == "node":
            attributes = defaults["node"] | _data(origin, element, keys)
            graph.nodes.append(_with_own(attributes, id=element.get("id")))
            if element.find("graph") is not None or "yfiles.foldertype" in element.attrib:
                graph.boxes.add(element.get("id", ""))
        else:
            attributes = defaults["edge"] | _data(origin, element, keys)
            ends = {end: element.get(end) for end in ("source", "target")}
            graph.edges.append(_with_own(attributes, **ends))
            edge_ids.append(element.get("id"))
            relationship_types.add(element.get("label"))
            graph.is_directed |= element.get("directed") == "true"
    if len(graphs) != 1:
        raise InputError(f"{origin} holds {len(graphs)} graphs. Save one graph in a file.")
    graph.attributes = defaults["graph"] | _data(origin, graphs[0], keys)
    graph.is_directed |= graphs[0].get("edgedefault") == "directed"
    _name_nodes(graph)
    _name_edges(graph, edge_ids)
    _decode_json(graph)
    if len(types := sorted(filter(None, relationship_types))) > 1 and "label" not in reading.keep:
        reading.doubts.append(
            f"{origin}: relationships of the types {some(types)} all count as links. "
            f"Name those that are, as in --keep label={types[0]}."
        )
    return graph_records(graph, reading)


def _with_own(attributes: Attributes, **own: str | None) -> Attributes:
    """The element's own id or ends. Data that has the same name and says more becomes `id_2`."""
    for name, value in own.items():
        if as_text(attributes.get(name)) not in ("", value):
            attributes[f"{name}_2"] = attributes[name]
    return attributes | own


def _name_nodes(graph: Graph) -> None:
    """Neo4j numbers the nodes n0, n1 and so on. Their ids are among their data."""
    own = {node["id"]: as_text(node.get("id_2")) or node["id"] for node in graph.nodes}
    if not all(_SERIAL_NODE.fullmatch(serial or "") for serial in own):
        return
    if len(set(own.values())) < len(graph.nodes):
        return
    for node in graph.nodes:
        if as_text(node.get("id_2")) == own[node["id"]]:
            del node["id_2"]
        node["id"] = own[node["id"]]
    for edge in graph.edges:
        edge.update({end: own.get(edge[end], edge[end]) for end in ("source", "target")})
    graph.boxes = {own.get(box, box) for box in graph.boxes}


def _name_edges(graph: Graph, ids: list[str | None]) -> None:
    # NetworkX writes its count of parallel edges as the id, so those repeat.
    given = list(filter(None, ids))
    if given and len(set(given)) == len(given):
        for edge, id_ in zip(graph.edges, ids, strict=True):
            if is_empty(edge.get("id")):
                edge["id"] = id_
                graph.has_serial_ids |= bool(_SERIAL_EDGE.fullmatch(id_ or ""))


def _decode_json(graph: Graph) -> None:
    """GraphML has no lists or maps, so an export writes them as JSON, and names the lists."""
    for name in ("srlgs", "srlg_properties"):
        if isinstance(text := graph.attributes.get(name), str):
            graph.attributes[name] = parse_json(f"{graph.origin}, {name}", text)
    if (services := as_list(graph.attributes.get("services"))) is not None:
        graph.attributes["services"] = services
    for key, items in [("node_lists", graph.nodes), ("edge_lists", graph.edges)]:
        names = set(map(str, as_list(graph.attributes.get(key)) or ()))
        for item in items:
            item.update({name: list_or_cell(item[name]) for name in names & item.keys()})


def _declare(element: Element, keys: _Keys, defaults: dict[str, Attributes]) -> None:
    id_ = element.get("id")
    name = None if "yfiles.type" in element.attrib else element.get("attr.name", id_)
    convert = _TYPES.get(element.get("attr.type", "string"), str)
    key = _Key(name, list_or_cell if "attr.list" in element.attrib else convert)
    default = element.findtext("default")
    for domain, values in defaults.items():
        keys.setdefault((domain, id_), key)
        if element.get("for", "all") in (domain, "all"):
            keys[domain, id_] = key
            if name and default:
                values[name] = key.value(default)


def _data(origin: str, element: Element, keys: _Keys) -> Attributes:
    attributes = {}
    for data in element.findall("data"):
        if (key := keys.get((element.tag, data.get("key")))) is None:
            if element.attrib.keys().isdisjoint({"labels", "label"}):
                raise InputError(
                    f"{origin}: no <key> declares {data.get('key')!r}. Declare it first."
                )
            key = _Key(data.get("key"), str)  # Neo4j's export does not declare them all
        if key.name:
            attributes[key.name] = key.value(data.text)
        elif label := data.findtext(".//NodeLabel", "").strip():  # from yEd
            attributes.setdefault("label", label)
    return attributes
