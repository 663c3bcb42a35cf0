"""GraphML, read one element at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from graphrel.errors import InputError
from graphrel.inventory.formats.graphs import Attributes, Graph, graph_records
from graphrel.inventory.tables.cells import as_list, list_or_cell
from graphrel.inventory.tables.files import parse_json, xml_elements
from graphrel.inventory.tables.reading import Reading, Records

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


def read_graphml(origin: str, text: str, reading: Reading) -> Records:
    graph = Graph(origin)
    keys: dict[str | None, _Key] = {}
    defaults: dict[str, Attributes] = {"node": {}, "edge": {}, "graph": {}}
    edge_ids: list[str | None] = []
    graphs = 0
    for element in xml_elements(origin, text, {"key", "hyperedge", *defaults}):
        if element.tag == "hyperedge":
            raise InputError(f"{origin} has a hyperedge. Give each link exactly two ends.")
        if element.tag == "key":
            key = keys[element.get("id")] = _key(element)
            default = element.findtext("default")
            for domain, values in defaults.items():
                if key.name and default and element.get("for", "all") in (domain, "all"):
                    values[key.name] = key.value(default)
            continue
        attributes = defaults[element.tag] | _data(origin, element, keys)
        if element.tag == "node":
            graph.nodes.append(attributes | {"id": element.get("id")})
        elif element.tag == "edge":
            graph.edges.append(attributes | {end: element.get(end) for end in ("source", "target")})
            edge_ids.append(element.get("id"))
            graph.is_directed |= element.get("directed") == "true"
        else:
            graphs += 1
            graph.attributes = attributes
            graph.is_directed |= element.get("edgedefault") == "directed"
    if graphs != 1:
        raise InputError(f"{origin} holds {graphs} graphs. Save one graph, with none inside it.")
    # NetworkX writes its count of parallel edges as the id, so those repeat.
    given = list(filter(None, edge_ids))
    if given and len(set(given)) == len(given):
        for edge, id_ in zip(graph.edges, edge_ids, strict=True):
            edge["id"] = edge.get("id") or id_
    _decode_json(graph)
    return graph_records(graph, reading)


def _decode_json(graph: Graph) -> None:
    """GraphML has no lists or maps, so an export writes them as JSON, and names the lists."""
    for name in ("srlgs", "srlg_properties"):
        if isinstance(text := graph.attributes.get(name), str):
            graph.attributes[name] = parse_json(f"{graph.origin}, {name}", text)
    for key, items in [("node_lists", graph.nodes), ("edge_lists", graph.edges)]:
        names = set(map(str, as_list(graph.attributes.get(key)) or ()))
        for item in items:
            item.update({name: list_or_cell(item[name]) for name in names & item.keys()})


def _key(element: Element) -> _Key:
    name = None if "yfiles.type" in element.attrib else element.get("attr.name", element.get("id"))
    return _Key(name, _TYPES.get(element.get("attr.type", "string"), str))


def _data(origin: str, element: Element, keys: dict[str | None, _Key]) -> Attributes:
    attributes = {}
    for data in element.findall("data"):
        if (key := keys.get(data.get("key"))) is None:
            raise InputError(f"{origin}: no <key> declares {data.get('key')!r}. Declare it first.")
        if key.name:
            attributes[key.name] = key.value(data.text)
        elif label := data.findtext(".//NodeLabel", "").strip():  # from yEd
            attributes.setdefault("label", label)
    return attributes
