"""The Open Fibre Data Standard: networks of nodes and spans, as JSON or as GeoJSON."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from graphrel.errors import InputError
from graphrel.inventory.formats.maps.features import Feature
from graphrel.inventory.tables.reading import Reading
from graphrel.network.courses import Shape
from graphrel.network.table import as_text

ShapeReader = Callable[[str, Any], Shape | None]

_RENAMED = {"start": "source", "end": "target", "fibreLength": "length_km"}
_NO_PROPERTIES = ("route", "location", "featureType")


def ofds_features(
    origin: str, document: dict[str, Any], reading: Reading, shape: ShapeReader
) -> list[Feature]:
    networks = _listed(origin, document, "networks") if "networks" in document else [document]
    # An id need only be unique within its network.
    uses = Counter(
        (key, id_)
        for network in networks
        for key in ("nodes", "spans")
        for id_ in {as_text(item.get("id")) for item in _listed(origin, network, key)}
    )
    features = []
    for number, network in enumerate(networks, 1):
        prefix = as_text(network.get("id") or network.get("name") or number)
        for key in ("nodes", "spans"):
            for item in _listed(origin, network, key):
                where = f"{origin}, {key[:-1]} {item.get('id')!r}"
                if len(networks) > 1:
                    item["network"] = network.get("name") or prefix
                for field, of in [("id", key), ("start", "nodes"), ("end", "nodes")]:
                    if item.get(field) and uses[of, as_text(item[field])] > 1:
                        item[field] = f"{prefix}/{as_text(item[field])}"
                if key == "nodes":
                    features.append(_node(item, shape(where, item.get("location"))))
                else:
                    features.append(_span(item, shape(where, item.get("route"))))
    if len(networks) > 1:
        reading.warnings.append(
            f"{origin} holds {len(networks)} networks, each with nodes of its own. To read one, "
            "pass --keep network=NAME."
        )
    return features


def is_ofds_feature(properties: dict[str, Any]) -> bool:
    return any(isinstance(properties.get(key), dict) for key in ("network", "start", "end"))


def from_ofds_feature(
    where: str, properties: dict[str, Any], shape: Shape | None, read_shape: ShapeReader
) -> list[Feature]:
    """A node, or a span with the nodes that it holds."""
    is_span = shape.kind == "line" if shape else bool(properties.keys() & {"start", "end"})
    if not is_span:
        return [_node(properties, shape)]
    nodes = {end: node for end in ("start", "end") if isinstance(node := properties.get(end), dict)}
    span = _span(properties | {end: node.get("id") for end, node in nodes.items()}, shape)
    return [
        span,
        *(_node(node, read_shape(where, node.get("location"))) for node in nodes.values()),
    ]


def _listed(origin: str, holder: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = holder.get(key) or []
    if not (isinstance(items, list) and all(isinstance(item, dict) for item in items)):
        raise InputError(f"{origin}: {key} must be a list of objects, as OFDS defines them.")
    return items


def _node(item: dict[str, Any], shape: Shape | None) -> Feature:
    return Feature(_flat(item), shape if shape and shape.kind == "point" else None, "sites")


def _span(item: dict[str, Any], shape: Shape | None) -> Feature:
    properties = {"source": None, "target": None} | _flat(item)
    return Feature(properties, shape if shape and shape.kind == "line" else None, "links")


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """An organisation, a phase or a network stands as its name."""

    def named(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(named, value))
        return value.get("name", value) if isinstance(value, dict) else value

    kept = (key for key in item if key not in _NO_PROPERTIES)
    return {_RENAMED.get(key, key): named(item[key]) for key in kept}
