"""Options may give a site by its name. A result stays with that site when the name moves."""

from collections.abc import Iterable, Mapping
from typing import Any

from graphrel.network import Network

_SITE = "site:"  # how `fail` tells a site from a link or a group


def named_sites(options: Mapping[str, Any], sites: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The id for each text among the options that only a site's name explains.

    >>> named_sites({"hubs": ["Kiel", "2"], "k": 1}, [("1", "Kiel"), ("2", "Ulm")])
    {'Kiel': '1'}
    """
    listed = (each if isinstance(each, list) else [each] for each in options.values())
    texts = {text.removeprefix(_SITE) for each in listed for text in each if isinstance(text, str)}
    found = [(id_, name) for id_, name in sites if name in texts or id_ in texts]
    ids = {id_ for id_, _ in found}
    return {name: id_ for id_, name in found if name in texts and name not in ids}


def with_same_sites(
    options: Mapping[str, Any], named: Mapping[str, str], net: Network
) -> dict[str, Any]:
    """The options, with the id in place of each name that no longer stands for its site alone."""
    if not named:
        return dict(options)
    sites = zip(net.site_ids, net.sites.name, strict=True)
    now = [(id_, name) for id_, name in sites if name in named or id_ in named]
    moved = {
        name: id_
        for name, id_ in named.items()
        if [each for each in now if name in each] != [(id_, name)]
    }

    def same(option: str, value: Any) -> Any:
        if isinstance(value, list):
            return [same(option, each) for each in value]
        if not isinstance(value, str):
            return value
        if option != "fail":
            return moved.get(value, value)
        is_site = value not in net.links.index and value not in net.groups.index
        name = value.removeprefix(_SITE)
        return _SITE + moved[name] if is_site and name in moved else value

    return {option: same(option, value) for option, value in options.items()}
