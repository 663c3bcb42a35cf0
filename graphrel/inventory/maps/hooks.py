"""The two steps that `read` takes for a source with geometry."""

from graphrel.inventory.maps.placing import placed
from graphrel.inventory.maps.shapes import as_text, with_places
from graphrel.inventory.tables.reading import Reading, Records
from graphrel.network import Network


def before_network(records: Records, reading: Reading) -> Records:
    """The tables with every line's ends and length, and every point's place."""
    sites = records.sites and with_places(records.sites, reading)
    records = records._replace(sites=sites, srlgs=records.srlgs and as_text(records.srlgs))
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
    return net
