"""Names and lists as sentences have them. Each allows for an id that the network has lost."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from graphrel.network import Network
from graphrel.network.courses import FOUND

Item = TypeVar("Item")

_MOST_NAMES = 12
_MOST_HOPS = 40
_UUID = re.compile(r"\b([0-9a-f]{8})(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b", re.IGNORECASE)


def site_name(net: Network, site: object) -> str:
    """A stale result may name a site that is gone, and an option may hold a name for an id."""
    return _short(net.site_title(str(site)) if str(site) in net.sites.index else str(site))


def site_names(net: Network, sites: Iterable[object]) -> str:
    return listed(sites, lambda site: site_name(net, site))


def link_name(net: Network, link: str) -> str:
    return _short(net.link_title(link) if link in net.links.index else link)


def link_detail(net: Network, link: str) -> str:
    """An id that was made from the link's ends would only repeat its name."""
    return "" if _is_made_of_ends(net, link) else f"link {_short(link)}"


def link_label(net: Network, link: str) -> str:
    """A link in few words: its id if people chose that, else its name."""
    return link_name(net, link) if _UUID.search(link) or _is_made_of_ends(net, link) else link


def _short(text: str) -> str:
    """Eight digits tell a UUID from the others, and nobody reads the rest.

    >>> _short("fork (1f3d6558-fce9-4247-84b8-2f75a2af77cf)")
    'fork (1f3d6558…)'
    """
    return _UUID.sub(r"\1…", text)


def _is_made_of_ends(net: Network, link: str) -> bool:
    if link not in net.links.index:
        return False
    ends = [net.site_ids[end] for end in net.links.ends[net.links.index[link]]]
    return link in ("--".join(ends), "--".join(ends[::-1]))


def found_group_name(net: Network, group: str) -> str | None:
    """What people call a corridor or a zone, whose id says nothing to them."""
    position, properties = net.groups.index.get(group), net.groups.properties
    if position is None or not {FOUND, "name"} <= properties.keys():
        return None
    name = properties[FOUND][position] and properties["name"][position]
    return str(name) if name else None


def listed(items: Iterable[Item], name: Callable[[Item], str] = str) -> str:
    """Names as a sentence has them. Those that are only counted are not looked up.

    >>> listed("a"), listed("abc"), listed("")
    ('a', 'a, b and c', 'none')
    """
    every = list(items)
    names = list(map(name, every[:_MOST_NAMES]))
    if unnamed := len(every) - len(names):
        names.append(f"{unnamed:,} more")
    *others, last = names or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def who_is_joined(net: Network, terminals: Sequence[str]) -> str:
    if len(terminals) <= 4:
        return site_names(net, terminals)
    if set(terminals) == set(net.site_ids):
        return f"all {len(terminals):,} sites"
    if not set(terminals) < set(net.site_ids):  # some have gone since
        return f"{len(terminals):,} sites"
    return f"{len(terminals):,} of the {len(net.sites):,} sites"


def way(net: Network, sites: Sequence[str]) -> str:
    """The sites of a route, in order."""
    names = [site_name(net, site) for site in sites]
    if len(names) > _MOST_HOPS:
        names[_MOST_HOPS - 2 : -1] = [f"{len(names) - _MOST_HOPS + 1:,} more sites"]
    return " – ".join(names)
