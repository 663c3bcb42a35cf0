"""The Cypher query that a receipt offers, chosen by what the result has marked."""

from collections.abc import Collection

from graphrel.result import Result
from graphrel.store.claims import Claim
from graphrel.store.mapping import GraphMapping
from graphrel.store.statements import quoted, statement

_SHAPES = {"s": ("sites", "site"), "l": ("links", "source, target"), "v": ("services", "service")}


def read_back(mapping: GraphMapping, claim: Claim, result: Result) -> str:
    network = f"'{mapping.network}'"  # names of networks and results hold no quote or backslash

    def text(shape: str, **fragments: str) -> str:
        return statement(
            f"read_back/{shape}",
            site=mapping.pattern("site", network),
            service=mapping.pattern("service", network),
            link=mapping.pattern("any_link" if shape == "build" else "link"),
            id=quoted(mapping.properties["site"]["id"]),
            network=network,
            name=f"'{claim.name}'",
            **fragments,
        ).strip()

    def listing(item: str, figures: Collection[str], is_marked: str | None) -> str:
        shape, by_id = _SHAPES[item]
        keys = {each: f"{item}.{quoted(f'{claim.name}_{each}')}" for each in figures}
        hops = ", ".join(each for each in figures if each.endswith("hop"))
        worst = ["unavailability"] if "unavailability" in figures else figures
        return text(
            shape,
            is_marked=is_marked or f"{next(iter(keys.values()))} IS NOT NULL",
            figures="".join(f", {key} AS {each}" for each, key in keys.items()),
            order=hops or next((f"{each} DESC" for each in worst), by_id),
        )

    label, is_chosen = quoted(claim.label), f"l.{quoted(claim.name)} IS NOT NULL"
    if result.details.get("routes"):
        return text("routes")
    if result.details.get("build"):
        return text("build", is_marked=is_chosen)
    if result.services or result.service_figures:
        return listing("v", result.service_figures, f"v:{label}" if result.services else None)
    if result.sites and result.site_figures:
        return listing("s", result.site_figures, f"s:{label}")
    if "unavailability" in result.site_figures:
        return listing("s", result.site_figures, None)
    if result.links or result.link_figures:
        return listing("l", result.link_figures, is_chosen if result.links else None)
    return text("summary")
