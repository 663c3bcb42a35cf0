"""Placements and cores by brute force, to 28 digits, straight from their definitions."""

import itertools
import math
import random
from decimal import Decimal
from functools import cache

import networkx as nx
from networks import events, needs, network


def small_network(seed, sites=7, extra_links=0, groups=0, rough=False, scale=0.4):
    """A random tree with `extra_links` more. Events are down up to `scale` of the time.

    A `rough` one has sites that fail, and links that are missing, dead or perfect. Only a tree
    gets perfect links: in a mesh, they would tie routes.
    """
    rng = random.Random(seed)

    def probability():
        return 1 - scale * rng.uniform(0.05, 1)

    ids = rng.sample([f"s{number}" for number in range(sites)], sites)
    reach_back = rng.choice([1, 2, sites])
    pairs = [(ids[n], rng.choice(ids[max(0, n - reach_back) : n])) for n in range(1, sites)]
    pairs += [rng.sample(ids, 2) for _ in range(extra_links)]
    srlgs = {f"g{number}": probability() for number in range(groups)}
    links = []
    for pair in pairs:
        odd = rng.choice([None, 0, None if extra_links else 1]) if rough else probability()
        own = odd if rng.random() < 0.2 else probability()
        if own is not None:
            links.append((*pair, own, {"srlgs": [name for name in srlgs if rng.random() < 0.4]}))
    columns = {
        id_: {
            "availability": probability() if rough and rng.random() < 0.5 else 1,
            "users": rng.randint(id_ == "s0", 9),
        }
        for id_ in ids
    }
    return network(links, srlgs, columns)


class Oracle:
    def __init__(self, net, weight=None):
        self.graph, self.needs = net.to_networkx(), needs(net)
        self.probability = {event: Decimal(p) for event, p in events(net).items()}
        self.weight = dict(self.graph.nodes(data=weight or "none", default=1))
        self.works, self.route = cache(self.works), cache(self.route)
        self.reach = cache(self.reach)

    def works(self, needed):
        return math.prod(map(self.probability.get, needed))

    def routes(self, source, site):
        """The events of each route."""
        for path in nx.all_simple_edge_paths(self.graph, source, site):
            yield frozenset({("site", site)}).union(*(self.needs[id_] for *_, id_ in path))

    def route(self, source, site):
        return max(self.routes(source, site), key=self.works, default=None)

    def reach(self, sources, site, model):
        routes = [route for source in sources if (route := self.route(source, site))]
        if model == "superior":
            return max(map(self.works, routes), default=0)
        return sum(
            (-1) ** (count + 1) * self.works(frozenset().union(*some))
            for count in range(1, len(routes) + 1)
            for some in itertools.combinations(routes, count)
        )

    def value(self, sources, objective, model):
        reach = {site: self.reach(frozenset(sources), site, model) for site in self.graph}
        return min(reach.values()) if objective == "min" else self.weighted(reach)

    def weighted(self, reach):
        return sum(self.weight[site] * chance for site, chance in reach.items())

    def best(self, k, objective, model, candidates=None, fixed=()):
        open_sites = sorted(set(candidates or self.graph) - set(fixed))
        return max(
            self.value([*fixed, *more], objective, model)
            for more in itertools.combinations(open_sites, k - len(fixed))
        )

    def cores(self):
        """Every subtree of links that can work, as (link ids, leaves, diameter)."""
        live = [link for link in self.graph.edges(keys=True) if self.works(self.needed(link[2]))]
        for count in range(1, len(self.graph)):
            for links in itertools.combinations(live, count):
                if len({end for link in links for end in link[:2]}) != count + 1:
                    continue
                if nx.is_tree(core := nx.MultiGraph(list(links))):
                    leaves = sum(degree == 1 for _, degree in core.degree)
                    yield frozenset(id_ for *_, id_ in links), leaves, nx.diameter(core)

    def needed(self, link):
        return frozenset(self.needs[link])

    def core_reach(self, links):
        """Site -> the reliability of its best route to the core, whose sites do not fail."""
        safe = {event for id_ in links for event in self.needs[id_] if event[0] == "site"}
        return {
            site: max(
                (self.works(route - safe) for _, end in safe for route in self.routes(end, site)),
                default=0,
            )
            for site in self.graph
        }
