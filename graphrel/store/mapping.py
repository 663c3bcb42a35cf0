"""Where a network lies in the graph. graphrel's own model is just the default mapping."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from graphrel.config import Config, check_network_name
from graphrel.errors import InputError, nearest
from graphrel.network.columns import Groups, Links, Sites
from graphrel.network.probability import Estimates
from graphrel.network.records import GROUP_COLUMNS, LINK_COLUMNS, SITE_COLUMNS
from graphrel.store.statements import quoted, statement

KINDS = ("site", "link", "srlg")
MEANINGFUL = {"site": SITE_COLUMNS, "link": LINK_COLUMNS, "srlg": GROUP_COLUMNS}
ESTIMATE_OPTIONS = tuple(each.name for each in fields(Estimates))
# What sync writes beside the model's columns.
BOOKKEEPING = {
    "site": {"network", "synced_by"},
    "link": {"synced_by"},
    "srlg": {"network", "synced_by"},
}

_NATIVE = {
    kind: {column: column for column in ("id", *model)}
    for kind, model in zip(KINDS, (Sites.MODEL, Links.MODEL, Groups.MODEL), strict=True)
}
_LABEL_KEYS = {"site": "site_labels", "link": "link_types", "srlg": "srlg_labels"}


@dataclass(frozen=True)
class GraphMapping:
    network: str
    labels: Mapping[str, list[str]] = field(default_factory=dict)  # by kind; none if native
    properties: Mapping[str, Mapping[str, str]] = field(default_factory=lambda: _NATIVE)
    estimates: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_native(self) -> bool:
        return not self.labels

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(kind for kind in KINDS if self.is_native or self.labels[kind])

    def pattern(self, kind: str, network: str = "$network") -> str:
        """What follows the colon in a pattern that matches this network's items of a kind."""
        if not self.is_native:
            return "|".join(map(quoted, self.labels[kind]))
        scope = f"{{network: {network}}}"
        return {"site": f"Site {scope}", "link": "LINK", "srlg": f"SRLG {scope}"}[kind]

    def statement(self, path: str, /, **fragments: str) -> str:
        return statement(path, **{kind: self.pattern(kind) for kind in self.kinds}, **fragments)


def mapping_of(network: str, config: Config) -> GraphMapping:
    check_network_name(network)
    settings = config.networks.get(network, {})
    estimates = {option: settings[option] for option in ESTIMATE_OPTIONS if option in settings}
    if "graph" not in settings:
        return GraphMapping(network, estimates=estimates)
    for key in sorted(settings.keys() - {"graph", *ESTIMATE_OPTIONS}):
        raise config.error(network, f"{key!r} does not apply to a graph in place. Remove it.")
    try:
        return GraphMapping(network, *_parsed(settings["graph"]), estimates)
    except InputError as error:
        raise config.error(f"{network}.graph", str(error)) from None


def _parsed(graph: Any) -> tuple[dict[str, list[str]], dict[str, dict[str, str]]]:
    _check_keys("graph", graph, {*KINDS, *_LABEL_KEYS.values()})
    labels, properties = {}, {}
    for kind, key in _LABEL_KEYS.items():
        named = graph.get(key, [])
        labels[kind] = named if isinstance(named, list) else [named]
        if not labels[kind] and (kind != "srlg" or kind in graph):
            raise InputError(f'{key} is missing. Give it as {key} = ["NAME"].')
        renamed = graph.get(kind, {})
        _check_keys(kind, renamed, MEANINGFUL[kind] - {"source", "target"})
        for name in (*labels[kind], *renamed.values()):
            if not isinstance(name, str):
                raise InputError(f"{name!r} is not a name. Write it in quotes.")
            quoted(name)
        # A property that is named as a column needs no entry, just as in a file.
        as_named = MEANINGFUL[kind] - {"source", "target", *renamed.values()}
        properties[kind] = {column: column for column in sorted(as_named)} | renamed
    return labels, properties


def _check_keys(name: str, table: Any, known: set[str] | frozenset[str]) -> None:
    if not isinstance(table, dict):
        raise InputError(f'{name} must be a table, such as {name} = {{ id = "hostname" }}.')
    for key in sorted(table.keys() - known):
        raise InputError(f"{name} has no setting {key!r}. {nearest(key, sorted(known))}")
