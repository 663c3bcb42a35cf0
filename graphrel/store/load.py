"""Reading a network, or a part of it, one column at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from neo4j.exceptions import ClientError

from graphrel.errors import InputError
from graphrel.network import Network, Selection, build_network
from graphrel.network.probability import Estimates
from graphrel.network.table import Table
from graphrel.store.database import Transaction
from graphrel.store.locking import Header, no_such_network
from graphrel.store.mapping import BOOKKEEPING, KINDS, MEANINGFUL, GraphMapping
from graphrel.store.statements import is_quotable, quoted, statement

# A column of Neo4j's own ids. It sorts last, so that it only breaks ties between links without ids.
ELEMENT = "\U0010ffff element"

_VARIABLE = {"site": "s", "link": "l", "srlg": "g"}


@dataclass(frozen=True)
class Reader:
    """Reads a network's columns, for all its sites or for the selected ones."""

    tx: Transaction
    mapping: GraphMapping
    selected: list[str] | None = None  # element ids
    link_where: str | None = None

    def keys(self, kind: str) -> set[str]:
        """The names of all properties that items of this kind have."""
        [lists] = self._collect(kind, [f"DISTINCT keys({_VARIABLE[kind]})"])
        return set().union(*lists)

    def columns(self, kind: str, keys: Sequence[str], *, elements: bool) -> dict[str, list[Any]]:
        """These properties, with NaN for a missing value, since collect() would drop a null."""
        item = _VARIABLE[kind]
        values = {
            key: f"{item}.{quoted(key)}" if is_quotable(key) else f"{item}[$keys[{position}]]"
            for position, key in enumerate(keys)
        }
        if kind == "link":
            site_id = quoted(self.mapping.properties["site"]["id"])
            values |= {"source": f"s.{site_id}", "target": f"t.{site_id}"}
        expressions = {name: f"coalesce({value}, 0.0/0.0)" for name, value in values.items()}
        if elements:
            expressions[ELEMENT] = f"elementId({item})"
        collected = self._collect(kind, expressions.values(), keys=list(keys))
        return dict(zip(expressions, collected, strict=True))

    def _collect(self, kind: str, expressions: Iterable[str], **parameters: Any) -> list[list[Any]]:
        everywhere = self.selected is None
        cypher = self.mapping.statement(
            f"load/{kind}s",
            columns=", ".join(f"collect({expression})" for expression in expressions),
            s_is_selected="true" if everywhere else "elementId(s) IN $selected",
            t_is_selected="true" if everywhere else "elementId(t) IN $selected",
            link_where=self.link_where or "true",
        )
        parameters |= {"network": self.mapping.network, "selected": self.selected}
        columns: list[list[Any]] = self.tx.run(cypher, parameters).single(strict=True)["columns"]
        return columns


def read_network(
    tx: Transaction,
    header: Header,
    mapping: GraphMapping,
    selection: Selection,
    *,
    elements: bool = False,
    result_properties: bool = False,
) -> Network:
    """Load and validate, since people also edit the graph with Cypher."""
    if mapping.is_native and not header:
        raise no_such_network(tx, mapping.network)
    reader = Reader(tx, mapping, _selected_sites(tx, mapping, selection), selection.link_where)
    hidden = {kind: set() for kind in KINDS} if result_properties else written_keys(tx, mapping)
    tables = {kind: _table(reader, kind, hidden[kind], elements) for kind in mapping.kinds}
    if not len(tables["site"]):
        if selection.where:
            raise InputError(f"No site of {mapping.network} meets --where {selection.where}")
        raise InputError(f"{mapping.network} has no sites: nothing matches {_shown(mapping)}.")
    estimates = Estimates(**{**mapping.estimates, **selection.estimates})
    net = build_network(
        tables["link"],
        tables["site"],
        tables.get("srlg"),
        estimates,
        source=f"network {mapping.network}",
        warnings=_mapping_warnings(mapping, selection, tables),
    )
    return replace(net, selection=selection)


def written_keys(tx: Transaction, mapping: GraphMapping) -> dict[str, set[str]]:
    """The properties that results have written, by kind."""
    rows = tx.run(statement("result/claims"), network=mapping.network).data()
    return {kind: {key for row in rows for key in row[kind]} for kind in KINDS}


def without_results(net: Network, written: dict[str, set[str]]) -> Network:
    """A network that was read with the properties of results, as it is without them."""

    def own(kind: str) -> Any:
        part = net.parts[kind]
        kept = {key: cells for key, cells in part.properties.items() if key not in written[kind]}
        return replace(part, properties=kept)

    return replace(net, sites=own("site"), links=own("link"), groups=own("srlg"))


def _table(reader: Reader, kind: str, hidden: set[str], elements: bool) -> Table:
    mapping = reader.mapping
    present = reader.keys(kind)
    model = {
        column: key
        for column, key in mapping.properties[kind].items()
        if key in present or column == "id"
    }
    own = BOOKKEEPING[kind] if mapping.is_native else set()
    others = sorted(present - {*model.values(), *MEANINGFUL[kind], *hidden, *own})
    stored = reader.columns(kind, sorted({*model.values(), *others}), elements=elements)
    columns = {column: stored[key] for column, key in model.items()}
    columns |= {key: stored[key] for key in others}
    structure = ("source", "target", ELEMENT) if kind == "link" else (ELEMENT,)
    columns |= {name: stored[name] for name in structure if name in stored}
    return Table(f"{mapping.network}'s {kind}s", columns)


def _mapping_warnings(
    mapping: GraphMapping, selection: Selection, tables: dict[str, Table]
) -> list[str]:
    """A misspelt name would otherwise pass as a figure that nobody gave."""
    warnings = [
        f"No {kind} has the property {key!r}, which graphrel.toml names for {column}."
        for kind, table in tables.items()
        for column, key in mapping.properties[kind].items()
        if key != column and len(table) and not any(map(_is_filled, table.columns.get(column, ())))
    ]
    stored = tables["link"].columns.get("probability")
    if selection.estimates and stored and all(map(_is_filled, stored)):
        warnings.append("Every stored link has a probability, so none is estimated again.")
    return warnings


def _is_filled(cell: Any) -> bool:
    return bool(cell == cell)


def _shown(mapping: GraphMapping) -> str:
    return f"(:{mapping.pattern('site', repr(mapping.network))})"


def _selected_sites(
    tx: Transaction, mapping: GraphMapping, selection: Selection
) -> list[str] | None:
    def matching(path: str, **parameters: Any) -> list[str]:
        cypher = mapping.statement(
            f"load/{path}",
            where=selection.where or "true",
            link_where=selection.link_where or "true",
        )
        return tx.run(cypher, parameters, network=mapping.network).value()

    if selection.around is None:
        return matching("sites_where") if selection.where else None
    reached = dict.fromkeys([_centre(tx, mapping, selection.around)])
    frontier = list(reached)
    # Hop by hop: a variable-length pattern would walk every path, not every site.
    for _ in range(selection.hops or 0):
        frontier = [site for site in matching("neighbours", sites=frontier) if site not in reached]
        reached |= dict.fromkeys(frontier)
        if not frontier:
            break
    return list(reached)


def _centre(tx: Transaction, mapping: GraphMapping, site: str) -> str:
    cypher = mapping.statement("load/site_by_id", id=quoted(mapping.properties["site"]["id"]))
    for element in tx.run(cypher, network=mapping.network, id=site).value():
        return str(element)
    sites = build_network(Table("links", {}), _table(Reader(tx, mapping), "site", set(), True))
    return str(sites.sites.properties[ELEMENT][sites.find_site(site)])


def check_conditions(tx: Transaction, selection: Selection) -> None:
    """Name the option whose Cypher is wrong, where the server would quote our whole statement."""
    for option, variable, condition in [
        ("--where", "site `s`", selection.where),
        ("--link-where", "link `l`", selection.link_where),
    ]:
        if condition:
            pattern = "(s)" if option == "--where" else "()-[l]->()"
            try:
                tx.run(statement("load/explain", pattern=pattern, condition=condition)).consume()
            except ClientError as error:
                reason = (error.message or "").partition("\n")[0].partition(" (line ")[0]
                raise InputError(
                    f"{option} {condition!r} is not a Cypher condition on the {variable}: "
                    f"{reason.partition(': expected')[0]}"
                ) from None
