"""Connectivity by enumerating every outcome, straight from the definitions."""

import itertools
import random

from networks import events, needs, network, outcomes, random_network

TINY = {"memory_gib": 1e-9, "time_limit": 1e-9}
REPAIR_HOURS = 12


def uniform(graph, p):
    return network([(a, b, p) for a, b in graph.edges()])


def random_question(seed):
    """A small multigraph with groups and failing sites, and for every other seed some terminals."""
    rng = random.Random(seed)
    sites = rng.randint(2, 7)
    net = random_network(seed, sites, rng.randint(sites, 9), rng.randint(0, 3), rng.randint(0, 3))
    return net, None if seed % 2 else rng.sample(net.site_ids, rng.randint(1, sites))


def is_joined(ends, terminals):
    reached = {terminals[0]}
    while more := {site for pair in ends if reached & set(pair) for site in pair} - reached:
        reached |= more
    return reached >= set(terminals)


class Oracle:
    """`holds(ends of the working links by id)` says whether an outcome is a success."""

    def __init__(self, net, terminals, holds=None):
        self.probability = events(net)
        self.needs = needs(net)
        self.ends = {id_: (a, b) for a, b, id_ in net.to_networkx().edges(keys=True)}
        self.terminals = list(terminals or net.site_ids)
        self.holds = holds or (lambda ends: is_joined(ends.values(), self.terminals))
        self.known = {}

    def working_links(self, down):
        return {id_: self.ends[id_] for id_, needed in self.needs.items() if not needed & down}

    def succeeds(self, down):
        if any(("site", site) in down for site in self.terminals):
            return False
        links = self.working_links(down)
        if (key := tuple(links)) not in self.known:
            self.known[key] = self.holds(links)
        return self.known[key]

    def reliability(self, changes=None):
        cases = [(1.0, frozenset())]
        for event, p in (self.probability | (changes or {})).items():
            works = [(mass * p, down) for mass, down in cases if p > 0]
            fails = [(mass * (1 - p), down | {event}) for mass, down in cases if p < 1]
            cases = works + [(mass, down) for mass, down in fails if self.succeeds(down)]
        return sum(mass for mass, down in cases if self.succeeds(down))

    def birnbaum(self, event):
        return self.reliability({event: 1}) - self.reliability({event: 0})

    def parts_terminals(self, *down):
        """Whether these events, with those that never work, part the terminals that are left."""
        down = {*down, *(event for event, p in self.probability.items() if p == 0)}
        left = [site for site in self.terminals if ("site", site) not in down]
        return bool(left) and not is_joined(self.working_links(down).values(), left)

    def cut_pairs(self):
        candidates = [
            event
            for event, p in self.probability.items()
            if p < 1
            and not self.parts_terminals(event)
            and not (event[0] == "site" and event[1] in self.terminals)
        ]
        return {
            frozenset(pair): (1 - self.probability[pair[0]]) * (1 - self.probability[pair[1]])
            for pair in itertools.combinations(candidates, 2)
            if self.parts_terminals(*pair)
        }


class ReachOracle:
    """Each site's figures, straight from the definitions."""

    def __init__(self, net, hubs):
        self.net, self.hubs, self.needs, self.known = net, set(hubs), needs(net), {}
        self.ends = {id_: {a, b} for a, b, id_ in net.to_networkx().edges(keys=True)}
        self.down = dict.fromkeys(net.site_ids, 0.0)
        # The chance that an event is down, and that the site would be reached if it were not.
        self.won = {event: dict.fromkeys(net.site_ids, 0.0) for event in events(net)}
        for mass, up in outcomes(net):
            reached = self.reached(frozenset(up))
            for site in self.down.keys() - reached:
                self.down[site] += mass
            for event in self.won.keys() - up:
                for site in self.reached(frozenset(up | {event})) - reached:
                    self.won[event][site] += mass

    def reached(self, up):
        if up not in self.known:
            links = [ends for id_, ends in self.ends.items() if self.needs[id_] <= up]
            reached = {hub for hub in self.hubs if ("site", hub) in up}
            while more := {site for ends in links if ends & reached for site in ends} - reached:
                reached |= more
            self.known[up] = reached
        return self.known[up]

    def outages_a_year(self, site):
        failing = [event for event, p in events(self.net).items() if p > 0]
        return 8766 * sum(self.won[event][site] for event in failing) / REPAIR_HOURS


def assert_sites_hold(result, truth):
    most = result.site_figures["unavailability"]
    least = result.site_figures.get("unavailability_least", most)
    for site, down in truth.items():
        assert least[site] * (1 - 1e-12) <= down <= most[site] * (1 + 1e-12)
    assert result.lower - 1e-13 <= 1 - sum(truth.values()) / len(truth) <= result.upper + 1e-13
    assert result.exact or any("certified bounds" in each for each in result.warnings)
