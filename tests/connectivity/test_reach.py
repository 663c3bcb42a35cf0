import random

import pytest
from networks import events, needs, network, outcomes, random_network

import graphrel as gr

TINY = {"memory_gib": 1e-9, "time_limit": 1e-9}
REPAIR_HOURS = 12


class Enumeration:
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


def gain_of(result, kind, id_):
    figures = {"link": result.link_figures, "site": result.site_figures}
    return figures.get(kind, result.details["srlgs"])["gain"][id_]


def random_question(seed):
    rng = random.Random(seed)
    sites = rng.randint(2, 7)
    net = random_network(seed, sites, rng.randint(sites - 1, 7), rng.randint(0, 2), seed % 3)
    return net, rng.sample(net.site_ids, rng.randint(1, min(sites, 1 + seed % 3)))


def cactus(seed, blocks, groups):
    """Bridges, pairs and rings that hang from one another, with groups across them."""
    rng, pairs, sites = random.Random(seed), [], 1
    for _ in range(blocks):
        new, root = rng.choice([0, 1, 2]), rng.choice([sites - 1, rng.randrange(sites)])
        ring = [root, *range(sites, sites + max(new, 1))]
        pairs += list(zip(ring, ring[1:] + [root] * bool(new), strict=False))
        sites += len(ring) - 1
    members = {f"g{i}": rng.sample(range(len(pairs)), rng.randint(2, 3)) for i in range(groups)}
    links = [
        (*pair, rng.uniform(0.6, 1), {"srlgs": [g for g in members if link in members[g]]})
        for link, pair in enumerate(pairs)
    ]
    failing = {site: {"availability": 0.9} for site in rng.sample(range(sites), 2)}
    return network(links, {group: rng.uniform(0.6, 1) for group in members}, failing)


def assert_equals_enumeration(net, hubs):
    truth, result = Enumeration(net, hubs), gr.reach(net, hubs)
    figures = result.site_figures
    assert result.exact
    assert figures["unavailability"] == pytest.approx(truth.down, abs=1e-13)
    assert result.value == pytest.approx(1 - sum(truth.down.values()) / len(truth.down), abs=1e-13)
    for site, down in truth.down.items():
        outages = truth.outages_a_year(site)
        assert figures["availability"][site] == pytest.approx(1 - down, abs=1e-13)
        assert figures["outages_a_year"][site] == pytest.approx(outages, abs=1e-10)
        hours = pytest.approx(8766 * down / outages) if outages else None
        assert figures["mean_outage_hours"].get(site) == hours
    for event, won in truth.won.items():
        assert gain_of(result, *event) == pytest.approx(sum(won.values()) / len(won), abs=1e-13)
    assert_holds(gr.reach(net, hubs, **TINY), truth.down)


def assert_holds(result, truth):
    most = result.site_figures["unavailability"]
    least = result.site_figures.get("unavailability_least", most)
    for site, down in truth.items():
        assert least[site] * (1 - 1e-12) <= down <= most[site] * (1 + 1e-12)
    assert result.lower - 1e-13 <= 1 - sum(truth.values()) / len(truth) <= result.upper + 1e-13
    assert result.exact or any("certified bounds" in each for each in result.warnings)


@pytest.mark.parametrize("seed", range(120))
def test_equals_an_enumeration_of_outcomes(seed):
    assert_equals_enumeration(*random_question(seed))


@pytest.mark.parametrize("seed", range(25))
def test_groups_across_cut_sites(seed):
    net = cactus(seed, blocks=3, groups=2)
    assert_equals_enumeration(net, ["0"] if seed % 3 else ["0", "2"])


@pytest.mark.parametrize("seed", range(25))
def test_equals_a_reliability_for_each_site(seed):
    net = cactus(seed, blocks=12, groups=seed % 8)
    down = gr.reach(net, [0]).site_figures["unavailability"]
    each = {site: gr.reliability(net, [0, site]).unavailability for site in net.site_ids}
    assert down == pytest.approx(each, rel=1e-12, abs=0)
