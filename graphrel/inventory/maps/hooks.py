"""The two steps that `read` takes for a source with geometry."""

from collections import defaultdict

import numpy as np

from graphrel.errors import some
from graphrel.inventory.maps.placing import placed
from graphrel.inventory.maps.shapes import as_text, with_places
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network import Network
from graphrel.network.courses import GEOMETRY, parse_wkt


def before_network(records: Records, reading: Reading) -> Records:
    """The tables with every line's ends and length, and every point's place."""
    records = records._replace(
        sites=records.sites and with_places(records.sites, reading),
        srlgs=records.srlgs and as_text(records.srlgs),
        services=records.services and as_text(records.services),
    )
    return placed(records, reading)


def after_network(net: Network, reading: Reading) -> Network:
    """The network with the groups that the options ask for."""
    options = reading.maps
    if options.zones is not None:
        from graphrel.inventory.maps.zones import with_zones

        net = with_zones(net, options.zones, reading)
    if options.corridor_metres is not None:
        from graphrel.inventory.maps.corridors import with_corridors

        net = with_corridors(net, options.corridor_metres, options.corridor_min_km, reading)
    elif twins := _on_one_course(net):
        reading.doubts.append(
            f"Links on one and the same course count as failing independently: {some(twins, 3)}. "
            "If they share a trench, pass --corridor-metres 50."
        )
    return net


def _on_one_course(net: Network) -> list[str]:
    """Links that are drawn on top of another, with which they share no group."""
    cells, parallel = net.links.properties.get(GEOMETRY), defaultdict(list)
    for link, ends in enumerate(net.links.ends.tolist() if cells else ()):
        parallel[frozenset(ends)].append(link)
    twins, first = [], dict[bytes, int]()
    for link in (link for links in parallel.values() if len(links) > 1 for link in links):
        if cells and (shape := parse_wkt(cells[link])):
            places = np.concatenate(shape.parts)
            other = first.setdefault(min(places.tobytes(), places[::-1].tobytes()), link)
            if other != link and set(net.links.srlgs[link]).isdisjoint(net.links.srlgs[other]):
                twins.append(net.link_title(net.link_ids[link]))
    return twins
