"""Small networks for tests, and their failure model spelled out for brute-force oracles."""

import itertools
import math
import random

import networkx as nx

import graphrel as gr


def network(links, srlgs=None, sites=None):
    """From (source, target, probability[, other columns]) and {site: its columns}."""
    graph = nx.MultiGraph()
    graph.add_nodes_from((sites or {}).items())
    for source, target, probability, *columns in links:
        graph.add_edge(source, target, probability=probability, **(columns[0] if columns else {}))
    return gr.Network.from_networkx(graph, srlgs=srlgs)


def random_network(seed, sites=5, links=7, groups=2, failing_sites=2, extremes=True):
    """A multigraph that may be in pieces. With `extremes`, some probabilities are 0 or 1."""
    rng = random.Random(seed)

    def probability():
        if extremes and rng.random() < 0.12:
            return rng.choice([0.0, 1.0, 1.0])
        return rng.uniform(0.5, 1)

    ids = [f"s{number}" for number in range(sites)]
    failing = rng.sample(ids, min(failing_sites, sites))
    srlgs = {f"g{number}": probability() for number in range(groups)}
    rows = []
    for number in range(links):
        columns = {
            "id": f"l{number}",
            "cost": rng.randint(1, 3),
            "srlgs": [group for group in srlgs if rng.random() < 0.3],
        }
        rows.append((*rng.sample(ids, 2), probability(), columns))
    availability = {id_: {"availability": probability() if id_ in failing else 1} for id_ in ids}
    return network(rows, srlgs, availability)


def events(net):
    """(kind, id) -> probability of working."""
    graph = net.to_networkx()
    return (
        {("link", id_): p for _, _, id_, p in graph.edges(keys=True, data="probability")}
        | {("site", id_): p for id_, p in graph.nodes(data="availability")}
        | {("srlg", id_): p for id_, p in graph.graph["srlgs"].items()}
    )


def needs(net):
    """Link id -> the events that must work for it to carry traffic."""
    return {
        id_: {("link", id_), ("site", a), ("site", b), *(("srlg", group) for group in groups)}
        for a, b, id_, groups in net.to_networkx().edges(keys=True, data="srlgs")
    }


def outcomes(net):
    """Every outcome that can happen, as its probability and the set of events that work."""
    choices = [
        [(p, {event})] * (p > 0) + [(1 - p, set())] * (p < 1) for event, p in events(net).items()
    ]
    for outcome in itertools.product(*choices):
        yield math.prod(p for p, _ in outcome), set().union(*(up for _, up in outcome))
