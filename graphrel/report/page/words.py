"""The phrases and small parts that the sections of the page share."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from graphrel.errors import some
from graphrel.network import Network
from graphrel.report.figures import percent
from graphrel.result import Result

_MOST_NAMES = 12


@dataclass(frozen=True)
class Lights:
    """What a switch or a row shows on the map, by id."""

    links: Sequence[str] = ()
    backup: Sequence[str] = ()  # links, drawn dashed
    sites: Sequence[str] = ()
    marked: Sequence[str] = ()  # sites, drawn large and always named


def site_name(net: Network, site: object) -> str:
    """A stale result may name a site that is gone, and an option may hold a name for an id."""
    return net.site_title(str(site)) if str(site) in net.sites.index else str(site)


def site_names(net: Network, sites: Iterable[object]) -> str:
    return listed(site_name(net, site) for site in sites)


def link_name(net: Network, link: str) -> str:
    return net.link_title(link) if link in net.links.index else link


def link_detail(net: Network, link: str) -> str:
    """An id that was made from the link's ends would only repeat its name."""
    ends = _ends(net, link) if link in net.links.index else []
    return "link" if link in ("--".join(ends), "--".join(ends[::-1])) else f"link {link}"


def _ends(net: Network, link: str) -> list[str]:
    return [net.site_ids[end] for end in net.links.ends[net.links.index[link]]]


def listed(names: Iterable[str]) -> str:
    """Names as a sentence has them.

    >>> listed("a"), listed("abc"), listed("")
    ('a', 'a, b and c', 'none')
    """
    every = list(names)
    if 1 < len(every) <= _MOST_NAMES:
        return f"{', '.join(every[:-1])} and {every[-1]}"
    return some(every, _MOST_NAMES) or "none"


def who_is_joined(net: Network, terminals: Sequence[str]) -> str:
    if len(terminals) <= 4:
        return site_names(net, terminals)
    if set(terminals) == set(net.site_ids):
        return f"all {len(terminals):,} sites"
    if not set(terminals) < set(net.site_ids):  # some have gone since
        return f"{len(terminals):,} sites"
    return f"{len(terminals):,} of the {len(net.sites):,} sites"


def bounds(result: Result) -> str:
    """Where the true or the best value lies."""
    if result.unavailability is None:
        return f"between {amount(result.lower, math.floor)} and {amount(result.upper, math.ceil)}"
    least_down = _four_digits(1 - result.upper, math.floor)
    return f"between {percent(most_down(result))} and {percent(least_down)}"


def most_down(result: Result) -> float:
    """The unavailability at the lower bound, rounded so that it is still a bound in print."""
    down = result.unavailability if result.lower == result.value else None
    down = 1 - result.lower if down is None else down
    return down if result.exact else _four_digits(down, math.ceil)


def _four_digits(number: float, rounding: Callable[[float], int]) -> float:
    if number < 1e-300:
        return 0.0
    scale = 10.0 ** (3 - math.floor(math.log10(number)))
    return rounding(round(number * scale, 6)) / scale


def amount(number: float, rounding: Callable[[float], int] = round) -> str:
    """An expected count.

    >>> amount(29.97341), amount(61234.567), amount(30.0)
    ('29.9734', '61,234.57', '30')
    """
    digits = 4 if number < 1000 else 2
    rounded = rounding(number * 10**digits) / 10**digits
    return f"{rounded:,.{digits}f}".rstrip("0").removesuffix(".")


def moment(time: datetime) -> str:
    utc = time.astimezone(UTC)
    return f"{utc.day} {utc:%B %Y, %H:%M} UTC"
