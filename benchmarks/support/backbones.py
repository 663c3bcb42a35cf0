"""Public topologies from TopoHub, with made-up probabilities and groups."""

import random

import networkx as nx
import topohub

import graphrel as gr


def backbone(name, groups, own=(0.999, 0.99999), shared=(0.99, 0.9999)):
    """Each group is 2 to 5 neighbouring links. Probabilities are uniform in the given ranges."""
    rng = random.Random(0)
    graph = nx.Graph(nx.node_link_graph(topohub.get(name), edges="edges").edges())
    for _, _, link in graph.edges(data=True):
        link.update(probability=rng.uniform(*own), srlgs=[])
    srlgs = {f"duct{number}": rng.uniform(*shared) for number in range(groups)}
    for group in srlgs:
        members = {tuple(sorted(rng.choice(list(graph.edges))))}
        for _ in range(rng.randint(2, 5) - 1):
            touching = {tuple(sorted(link)) for ends in members for link in graph.edges(ends)}
            members.add(rng.choice(sorted(touching - members)))
        for link in members:
            graph.edges[link]["srlgs"].append(group)
    return gr.Network.from_networkx(graph, srlgs)


def random_pairs(net, count):
    rng = random.Random(1)
    return [rng.sample(net.site_ids, 2) for _ in range(count)]
