"""NetBox: its sites, and the active circuits and cables between them."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any

from graphrel.errors import InputError, ServerError
from graphrel.inventory.formats.netbox_api import Object, Server
from graphrel.inventory.tables.headers import KILOMETRES
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.inventory.tables.standard import standard_table
from graphrel.network.table import Table, is_empty

_DATA_PORTS = ("dcim.interface", "dcim.frontport", "dcim.rearport")
_OTHER_ENDS = {
    "circuits.providernetwork": "a provider network",
    "circuits.circuittermination": "a circuit",
    "dcim.region": "a region",
    "dcim.sitegroup": "a site group",
}


class _NoLinkError(Exception):
    """A circuit or a cable joins no two sites, for the reason in the message."""


def read_netbox(url: str, reading: Reading) -> tuple[str, Records]:
    """The server's address, and its records."""
    with closing(Server(url)) as server:
        try:
            inventory = _Inventory(server, reading.skipped)
            links, lengths = inventory.links()
            sites = inventory.sites(
                linked={row[end] for row in links for end in ("source", "target")}
            )
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            raise ServerError(
                f"{server.address} does not answer as NetBox 4 does ({error!r}). Check the address."
            ) from None
    if not links:
        reasons = "".join(f"; {reason}: {count}" for reason, count in reading.skipped.items())
        raise InputError(
            f"NetBox at {server.address} shows no active circuit or cable between two "
            f"sites{reasons}. Check what NETBOX_TOKEN may view."
        )
    table = standard_table("links", Table.from_rows("NetBox's links", links), reading)
    # A custom field for the length goes before NetBox's own.
    custom = table.columns.get("length_km", lengths)
    lengths = [own if is_empty(cell) else cell for cell, own in zip(custom, lengths, strict=True)]
    return server.address, Records(
        replace(table, columns={**table.columns, "length_km": lengths}),
        standard_table("sites", Table.from_rows("NetBox's sites", sites), reading),
    )


class _Inventory:
    def __init__(self, server: Server, skipped: Counter[str]) -> None:
        self._server, self._skipped = server, skipped
        self._sites = {site["id"]: site for site in server.all("dcim", "sites")}

    def sites(self, linked: set[str]) -> list[Object]:
        rows = []
        for site in self._sites.values():
            if (status := _value(site["status"])) != "active" and site["slug"] not in linked:
                self._skipped[f"site is {status}"] += 1
                continue
            kept = ("name", "latitude", "longitude", "region", "tenant", "tags")
            rows.append(_row(site, kept, id=site["slug"]))
        return rows

    def links(self) -> tuple[list[Object], list[Any]]:
        """The rows, and the length of each in km."""
        rows, lengths = [], []
        for kind, app, working, ends_of, length in [
            ("circuit", "circuits", "active", self._circuit_ends, "distance"),
            ("cable", "dcim", "connected", self._cable_ends, "length"),
        ]:
            for item in self._server.all(app, f"{kind}s"):
                try:
                    source, target = self._two_sites(item, working, ends_of)
                except _NoLinkError as reason:
                    self._skipped[f"{kind} {reason}"] += 1
                    continue
                id_ = item.get("cid") or item.get("label") or f"{kind}-{item['id']}"
                own = {"id": id_, "source": source, "target": target}
                own |= {"netbox_type": kind, "netbox_id": item["id"]}
                rows.append(
                    _row(item, ("provider", "type", "commit_rate", "tenant", "tags"), **own)
                )
                lengths.append(_kilometres(id_, item.get(length), item.get(f"{length}_unit")))
        # Two providers may use one circuit id, and a cable's label is free text.
        uses = Counter(row["id"] for row in rows)
        for row in rows:
            if uses[row["id"]] > 1:
                row["id"] = f"{row['id']}/{row['netbox_type']}-{row['netbox_id']}"
        return rows, lengths

    def _two_sites(
        self, item: Object, working: str, ends_of: Callable[[Object], list[int | None]]
    ) -> list[str]:
        if (status := _value(item["status"])) != working:
            raise _NoLinkError(f"is {status}")
        ends = ends_of(item)
        if not self._sites.keys() >= set(ends):
            raise _NoLinkError("ends at something that the token may not view")
        if ends[0] == ends[1]:
            raise _NoLinkError("stays within one site")
        return [self._sites[end]["slug"] for end in ends]

    def _circuit_ends(self, circuit: Object) -> list[int | None]:
        return [self._site_of_termination(circuit[f"termination_{side}"]) for side in "az"]

    def _site_of_termination(self, end: Object | None) -> int | None:
        end = end or {}
        if end.get("site"):  # before NetBox 4.2
            return int(end["site"]["id"])
        kind = (
            "circuits.providernetwork"
            if end.get("provider_network")
            else end.get("termination_type")
        )
        if kind is None:
            raise _NoLinkError("lacks an end")
        if kind == "dcim.site":
            return int(end["termination"]["id"])
        if kind == "dcim.location":
            return self._site_of_location.get(end["termination"]["id"])
        raise _NoLinkError(f"ends at {_OTHER_ENDS.get(kind, kind)}")

    def _cable_ends(self, cable: Object) -> list[int | None]:
        return [self._site_of_ports(cable[f"{side}_terminations"]) for side in "ab"]

    def _site_of_ports(self, ports: list[Object]) -> int | None:
        for kind in (port["object_type"] for port in ports):
            if kind not in _DATA_PORTS:
                raise _NoLinkError(f"ends at {_OTHER_ENDS.get(kind, 'a power or console port')}")
        sites = {self._site_of_device.get(port["object"]["device"]["id"]) for port in ports}
        if len(sites) != 1:
            raise _NoLinkError("forks to several sites" if sites else "lacks an end")
        return sites.pop()

    @cached_property
    def _site_of_location(self) -> dict[int, int]:
        return self._site_of_each("locations")

    @cached_property
    def _site_of_device(self) -> dict[int, int]:
        return self._site_of_each("devices")

    def _site_of_each(self, name: str) -> dict[int, int]:
        objects = self._server.all("dcim", name, fields="id,site")
        return {each["id"]: each["site"]["id"] for each in objects}


def _row(item: Object, kept: tuple[str, ...], **own: Any) -> Object:
    row = own | {name: _value(item.get(name)) for name in kept}
    for name, value in (item.get("custom_fields") or {}).items():
        row[f"cf_{name}" if name in row else name] = _value(value)
    return row


def _value(field: Any) -> Any:
    """A choice as its value, and another object as its name."""
    if isinstance(field, list):
        return list(map(_value, field)) or None
    if isinstance(field, dict):
        return next((field[key] for key in ("value", "name", "display") if key in field), field)
    return field


def _kilometres(link: str, length: Any, unit: Any) -> float | None:
    if length is None:
        return None
    if _value(unit) not in KILOMETRES:
        raise InputError(f"NetBox's links, {link!r}: its length has no known unit. Give it one.")
    return float(length) * KILOMETRES[_value(unit)]
