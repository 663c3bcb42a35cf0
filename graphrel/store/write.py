"""Write-back: a result becomes a label, properties and a (:Result) node."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from graphrel.errors import InputError, counted, nearest
from graphrel.network import Network, Selection
from graphrel.result import Result, plain
from graphrel.store.claims import Claim, claim_for, figures_of, refuse_collisions, stored_claims
from graphrel.store.database import Database, Transaction, run_batches
from graphrel.store.load import ELEMENT, read_network
from graphrel.store.locking import lock, read_at
from graphrel.store.mapping import GraphMapping
from graphrel.store.results import node_properties
from graphrel.store.statements import quoted, statement


@dataclass(frozen=True)
class WriteReceipt:
    """What was written, and a Cypher query that reads it."""

    network: str
    name: str
    label: str
    sites: int  # that got the label
    links: int  # that got `name = true`
    routes: int
    stale: bool
    query: str

    def __str__(self) -> str:
        marks = [
            f":{self.label} on {counted(self.sites, 'site')}" if self.sites else "",
            f"{self.name} = true on {counted(self.links, 'link')}" if self.links else "",
            counted(self.routes, "BEST_ROUTE relationship") if self.routes else "",
        ]
        listed = ", ".join(filter(None, marks))
        return f"Wrote the result {self.name} to {self.network}" + (f": {listed}" if listed else "")


def write_result(
    database: Database, tx: Transaction, mapping: GraphMapping, result: Result, name: str
) -> WriteReceipt:
    claim = claim_for(name, result)
    header = lock(tx, mapping)
    earlier = refuse_collisions(tx, mapping, claim)

    def read_again(selection: Selection) -> Network:
        # In a read-only transaction of its own, since a selection holds the user's Cypher.
        return read_at(
            database,
            mapping,
            header,
            lambda reading, seen: read_network(reading, seen, mapping, selection, elements=True),
        )

    basis = result.basis
    try:
        net = read_again(basis.selection if basis else Selection())
    except InputError:
        if basis is None or basis.selection.is_whole:
            raise
        net = read_again(Selection(estimates=basis.selection.estimates))  # its sites are gone
    stale = basis is not None and net.fingerprint(basis.properties) != basis.fingerprint
    if earlier:
        _clear(tx, mapping, earlier)
    sites, links, routes = _mark(tx, net, claim, result)
    properties = node_properties(mapping, claim, result, stale)
    tx.run(statement("result/save"), network=mapping.network, name=name, properties=properties)
    query = _read_back(mapping, claim, result)
    return WriteReceipt(mapping.network, name, claim.label, sites, links, routes, stale, query)


def drop_results(tx: Transaction, mapping: GraphMapping, name: str | None) -> None:
    """Remove one result or, for None, all. Hold the lock."""
    claims = stored_claims(tx, mapping.network)
    if name is not None and name not in claims:
        raise InputError(f"{mapping.network} has no result {name!r}. {nearest(name, claims)}")
    for dropped in list(claims) if name is None else [name]:
        _clear(tx, mapping, claims.pop(dropped))
        tx.run(statement("result/delete"), network=mapping.network, name=dropped)
    if not claims and not mapping.is_native:
        tx.run(statement("network/delete"), network=mapping.network)


def _clear(tx: Transaction, mapping: GraphMapping, claim: Claim) -> None:
    for kind in mapping.kinds:
        tx.run(
            mapping.statement(f"result/clear_{kind}s"),
            network=mapping.network,
            name=claim.name,
            label=claim.label,
            nulls=dict.fromkeys(claim.keys[kind]),
        ).consume()


def _mark(tx: Transaction, net: Network, claim: Claim, result: Result) -> tuple[int, int, int]:
    """Write onto the items that still exist, and count the sites, links and routes."""
    element = {
        kind: dict(zip(part.ids, part.properties.get(ELEMENT, ()), strict=True))
        for kind, part in net.parts.items()
    }
    for kind, figures in figures_of(result).items():
        properties: dict[str, dict[str, Any]] = defaultdict(dict)
        for figure, numbers in plain(figures).items():
            for id_, number in numbers.items():
                properties[id_][f"{claim.name}_{figure}"] = number
        for id_ in result.links if kind == "link" else ():
            properties[id_][claim.name] = True
        rows = [
            (element[kind][id_], row) for id_, row in properties.items() if id_ in element[kind]
        ]
        run_batches(tx, statement("update_links" if kind == "link" else "update_nodes"), rows)
    site = element["site"]
    labelled = [site[id_] for id_ in dict.fromkeys(result.sites) if id_ in site]
    run_batches(tx, statement("result/label_sites"), labelled, label=claim.label)
    routes = [
        (site[route["source"]], site[route["target"]], _route_properties(claim.name, route))
        for route in result.details.get("routes", ())
        if route["source"] in site and route["target"] in site
    ]
    run_batches(tx, statement("result/create_routes"), routes)
    return len(labelled), len(element["link"].keys() & result.links), len(routes)


def _route_properties(name: str, route: dict[str, Any]) -> dict[str, Any]:
    return {"name": name} | {key: route[key] for key in ("probability", "exact", "sites", "links")}


def _read_back(mapping: GraphMapping, claim: Claim, result: Result) -> str:
    # Names of networks and results hold no quote or backslash.
    network, name = f"'{mapping.network}'", f"'{claim.name}'"

    def text(shape: str, variable: str = "", figures: Any = (), key: str = "") -> str:
        columns = (f", {variable}.{quoted(f'{claim.name}_{each}')} AS {each}" for each in figures)
        hops = ", ".join(each for each in figures if each.endswith("hop"))
        orders = (hops or f"{each} DESC" for each in figures)
        return statement(
            f"read_back/{shape}",
            site=mapping.pattern("site", network),
            link=mapping.pattern("link"),
            id=quoted(mapping.properties["site"]["id"]),
            network=network,
            name=name,
            label=quoted(claim.label),
            key=key,
            figures="".join(columns),
            order=next(orders, "site" if shape == "sites" else "source, target"),
        ).strip()

    if result.details.get("routes"):
        return text("routes")
    if result.sites and result.site_figures:
        return text("sites", "s", result.site_figures)
    if result.links or result.link_figures:
        key = claim.name if result.links else claim.keys["link"][1]
        return text("links", "l", result.link_figures, quoted(key))
    return text("summary")
