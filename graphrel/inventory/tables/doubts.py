"""Warnings of input that is valid, but more likely a mistake that would change the figures."""

from collections.abc import Iterator

import numpy as np

from graphrel.errors import counted
from graphrel.inventory.tables.reading import Records
from graphrel.network import Network


def doubts(net: Network, records: Records) -> Iterator[str]:
    links, _, srlgs = records
    if srlgs and not any(net.links.srlgs):
        yield (
            f"{srlgs.origin} has {counted(len(srlgs), 'group')}, but no link is in any. "
            "List each link's groups in its column srlgs."
        )
    for table, working in [(links, net.links.probability), (srlgs, net.groups.probability)]:
        if table and "probability" in table.columns and working.size and working.max() < 0.5:
            yield (
                f"{table.origin}: every probability is under 0.5, and is read as that of working. "
                "If it is that of failing, name the column unavailability."
            )
    there, back = (net.links.ends @ order for order in [(len(net.sites), 1), (1, len(net.sites))])
    if len(there) > 2 and np.array_equal(np.sort(there), np.sort(back)):
        yield (
            f"{links.origin}: every link is listed in both directions, and each counts as a link "
            "of its own. If the two are one cable, list it once."
        )
    if records.sites is None:
        spelled: dict[str, str] = {}
        for site in net.site_ids:
            if (other := spelled.setdefault(site.casefold(), site)) != site:
                yield f"{links.origin}: {other!r} and {site!r} count as two sites."
                break
