"""Routes by brute force, and networks on which they are hard to choose."""

import math
import random
from functools import lru_cache

import networkx as nx
from networks import events, needs, network


def all_routes(net, source, target, max_hops=None):
    """Every route that can work, as its link ids."""
    paths = nx.all_simple_edge_paths(net.to_networkx(), source, target, max_hops)
    routes = ([link for _, _, link in path] for path in paths)
    return [route for route in routes if reliability(net, route) > 0]


@lru_cache(maxsize=1)
def _model(net):
    return events(net), needs(net)


def needed(net, links):
    return set().union(*(_model(net)[1][link] for link in links))


def reliability(net, links):
    return math.prod(_model(net)[0][event] for event in needed(net, links))


def unavailability(net, links):
    return -math.expm1(math.fsum(math.log(_model(net)[0][each]) for each in needed(net, links)))


def assert_is_route(net, sites, links):
    graph = net.to_networkx()
    assert len(set(sites)) == len(sites) == len(links) + 1
    assert all(graph.has_edge(*hop) for hop in zip(sites, sites[1:], links, strict=False))


def tangled_grid(seed, rows=3, columns=4, groups=7, exponents=(1, 2)):
    """A grid from site 0 to its last, whose groups lie anywhere and outweigh the links' own risks.

    A group fails with a probability of 10^−x, for an x between the `exponents`.
    """
    rng = random.Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))
    srlgs = {f"g{number}": 1 - 10 ** -rng.uniform(*exponents) for number in range(groups)}
    links = [
        (a, b, 1 - 10 ** -(1 + rng.uniform(*exponents)), {"srlgs": rng.choices(list(srlgs), k=2)})
        for a, b in grid.edges
    ]
    return network(links, srlgs)
