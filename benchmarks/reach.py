"""reach beside a reliability for each site, its bounds on a large backbone, and large trees."""

import os
import random
from pathlib import Path

import networkx as nx
import topohub
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr

P = 0.999
BACKBONES = ("topozoo/TataNld", "backbone/north_america_nosc", "gabriel/100/0")


def topology(name):
    return nx.Graph(nx.node_link_graph(topohub.get(name), edges="edges").edges())


def network(graph, groups=0):
    """Each group is 2 to 5 neighbouring links. Links and groups all work with the chance P."""
    rng, bare = random.Random(0), nx.MultiGraph()
    for ends in graph.edges():
        bare.add_edge(*ends, probability=P, srlgs=[])
    for group in range(groups):
        members = {_link(*rng.choice(list(bare.edges)))}
        for _ in range(rng.randint(2, 5) - 1):
            beside = {_link(*link) for each in members for link in bare.edges(each[:2], keys=True)}
            members.add(rng.choice(sorted(beside - members)))
        for link in members:
            bare.edges[link]["srlgs"].append(f"duct{group}")
    return gr.Network.from_networkx(bare, {f"duct{group}": P for group in range(groups)})


def _link(a, b, key):
    return *sorted((a, b)), key


def best_connected(graph, count):
    return [str(site) for site in sorted(graph, key=lambda site: -graph.degree(site))[:count]]


def beside_reliability(graphs, repeats):
    rows, targets = [], []
    for name, graph in graphs.items():
        net, [hub] = network(graph), best_connected(graph, 1)

        def one_by_one(net=net, hub=hub):
            return {site: gr.reliability(net, [hub, site]).unavailability for site in net.site_ids}

        ours, result = timed(lambda net=net, hub=hub: gr.reach(net, [hub]), repeats)
        theirs, each = timed(one_by_one)
        down = result.site_figures["unavailability"]
        assert result.exact and all(abs(down[s] - each[s]) <= 1e-11 * each[s] for s in each), name
        rows.append([name, net.size_in_words, duration(ours), duration(theirs)])
        targets.append([f"{name}: speed over one by one", *against(theirs / ours, at_least=10)])
    headers = ["Network", "Size", "reach, with outages and gains", "A reliability for each site"]
    print_table(f"One hub, p = {P}, the same values by both", headers, rows)
    return targets


def with_groups(name, groups):
    graph, rows, targets = topology(name), [], []
    net = network(graph, groups)
    choices = {
        "the best connected": best_connected(graph, 3),
        "random": random.Random(1).sample(net.site_ids, 3),
    }
    for which, hubs in choices.items():
        seconds, result = timed(lambda hubs=hubs: gr.reach(net, hubs))
        most = result.site_figures["unavailability"]
        least = result.site_figures.get("unavailability_least", most)
        gap = max(most[site] / max(least[site], 1e-300) - 1 for site in most if most[site])
        smallest = min(down for down in least.values() if down)
        rows.append([which, f"{smallest:.1e}", f"{gap:.1e}", duration(seconds)])
        targets.append([f"{name}, {which} hubs: widest bounds, %", *against(100 * gap, at_most=1)])
    headers = ["Three hubs", "Least unavailability", "Widest bounds, as a share", "Time"]
    print_table(f"{name}: {net.size_in_words}, default limits", headers, rows)
    return targets


def trees(sizes):
    rng, rows, each = random.Random(0), [], []
    for size in sizes:
        tree = nx.Graph((site, rng.randrange(max(site - 20, 0), site)) for site in range(1, size))
        net = network(tree)
        seconds, _ = timed(lambda net=net: gr.reach(net, [0]), 2)
        each.append(seconds / size)
        rows.append([f"{size:,}", duration(seconds)])
    print_table("Trees", ["Sites", "Time"], rows)
    title = f"Time a site, {sizes[-1]:,} sites over {sizes[0]:,}"
    return [[title, *against(each[-1] / each[0], at_most=2)]]


def main():
    quick = is_quick(__doc__)
    graphs = {name: topology(name) for name in (BACKBONES[:1] if quick else BACKBONES)}
    if not quick and (folder := os.environ.get("GRAPHREL_TEST_DATA")):
        graphs["Kdl"] = nx.read_graphml(Path(folder, "topology-zoo", "Kdl.graphml"))
    for side in (3, 6) if quick else (3, 6, 17):  # load the compiled code
        net = network(nx.grid_2d_graph(side, side), groups=2)
        for work in (gr.reach, gr.reliability):
            timed(lambda work=work, net=net: work(net, net.site_ids[:2], tolerance=1e-3))
    targets = beside_reliability(graphs, 1 if quick else 3)
    targets += with_groups(*(("sndlib/germany50", 10) if quick else ("backbone/europe_nosc", 200)))
    targets += trees((500, 2_000) if quick else (20_000, 200_000))
    print_table("Targets", ["What", "Measured", "Target", ""], targets)


if __name__ == "__main__":
    main()
