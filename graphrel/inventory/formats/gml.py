"""GML. NetworkX's reader refuses the parallel links and repeated labels of real files."""

import html
import re
from collections import defaultdict
from typing import Any

from graphrel.errors import InputError
from graphrel.inventory.formats.graphs import Attributes, Graph, graph_records
from graphrel.inventory.tables.files import MAX_NESTING, too_deep
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network.table import as_text

_GAP = r"(?:\s++|\#[^\r\n]*+)*+"
_REAL = r"[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?|INF|NAN)"
_ITEM = re.compile(
    rf"""{_GAP}(?:
        (?P<close>\]) | (?P<end>\Z) | (?P<key>[^\W\d][\w.-]*+){_GAP}(?:
            (?P<open>\[)
            | "(?P<text>[^"]*+)"
            | (?P<integer>[-+]?[0-9]{{1,18}})(?![\w.])
            | (?P<real>{_REAL})(?![\w.])
        )
    )""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,10};")
_LIST_START = "_networkx_list_start"  # how NetworkX marks a list of one item


def read_gml(origin: str, text: str, reading: Reading) -> Records:
    graph = _parse(origin, text).get("graph")
    if not isinstance(graph, dict):
        raise InputError(f"{origin} must hold exactly one 'graph [ ... ]'. Check that it is GML.")
    nodes, edges = (_blocks(origin, graph, key) for key in ("node", "edge"))
    boxes = {as_text(node.get("id")) for node in nodes if node.get("isGroup") == 1}  # from yEd
    is_directed = graph.get("directed") == 1
    has_serial_ids = is_directed and _are_counted(edges)
    return graph_records(
        Graph(origin, graph, nodes, edges, is_directed, has_serial_ids, boxes), reading
    )


def _are_counted(edges: list[Attributes]) -> bool:
    """Whether the ids run from 0 or 1, as Gephi's do, and alone tell an edge from its opposite."""
    ids = [edge.get("id") for edge in edges]
    if ids not in (list(range(len(ids))), list(range(1, len(ids) + 1))):
        return False
    figures: dict[tuple[str, str], set[str]] = defaultdict(set)
    for edge in edges:
        rest = sorted(item for item in edge.items() if item[0] not in ("id", "source", "target"))
        figures[as_text(edge.get("source")), as_text(edge.get("target"))].add(repr(rest))
    return all(figures.get((b, a), there) == there for (a, b), there in figures.items())


def _blocks(origin: str, graph: Attributes, key: str) -> list[Attributes]:
    found = graph.pop(key, [])
    blocks = found if isinstance(found, list) else [found]
    for block in blocks:
        if not isinstance(block, dict):
            raise InputError(f"{origin}: '{key} {block}' has no brackets. Write '{key} [ ... ]'.")
        for drawing in ("graphics", "LabelGraphics"):
            block.pop(drawing, None)
    return blocks


def _parse(origin: str, text: str) -> Attributes:
    """Blocks as dicts, in which a repeated key holds a list."""
    blocks: list[Attributes] = [{}]
    position = 0
    while item := _ITEM.match(text, position):
        kind = item.lastgroup
        if kind == "end":
            if len(blocks) > 1:
                raise InputError(f"{origin} ends before its last ']'. Check that it is whole.")
            return blocks[0]
        if kind == "close":
            if len(blocks) == 1:
                break
            blocks.pop()
        else:
            value = {} if kind == "open" else _scalar(item)
            _add(blocks[-1], item["key"], value)
            if kind == "open":
                blocks.append(value)
                if len(blocks) > MAX_NESTING:
                    raise too_deep(origin)
        position = item.end()
    rest = text[position:].lstrip()
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    raise InputError(
        f"{origin}, line {line}: cannot read {rest[:40].splitlines()[0]!r}. "
        "GML has a key, then a number, a quoted text or a block in brackets."
    )


def _scalar(item: re.Match[str]) -> Any:
    if item.lastgroup == "integer":
        return int(item["integer"])
    if item.lastgroup == "real":
        return float(item["real"])
    if item["text"] in (_LIST_START, "[]", "()"):
        return []
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), item["text"])


def _add(block: Attributes, key: str, value: Any) -> None:
    if key not in block:
        block[key] = value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]
