"""Sources and cores on trees, against the cubic method and as the tree grows; and on a mesh.

graphrel is timed as a user calls it, from a Network to a Result. The cubic method is timed from
arrays to a number. Both are compiled beforehand.
"""

import contextlib
import math
import tracemalloc
from functools import partial

import networkx as nx
import numpy as np
from support.backbones import backbone
from support.cubic_pairs import cubic_pair
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr
from graphrel.network import build_network
from graphrel.network.table import Table

SHAPES = ("random", "path", "star")
MODELS = ("superior", "united")
# Ten times the sites, with the room that the pairs' target leaves for caches: 150 for 100.
LINEAR = 15


def tree(shape, size):
    """In a random tree, each site hangs from an earlier one. Links work 90% to 100% of the time."""
    rng, child = np.random.default_rng(size), np.arange(1, size)
    parent = {"random": rng.integers(0, child), "path": child - 1, "star": 0 * child}[shape]
    ids = np.array([f"{site:07}" for site in range(size)], dtype=object)
    links = {
        "id": ids[child].tolist(),
        "source": ids[parent].tolist(),
        "target": ids[child].tolist(),
        "probability": rng.uniform(0.9, 1, size - 1).tolist(),
    }
    return build_network(Table("links", links), Table("sites", {"id": ids.tolist()}))


def against_cubic(size):
    for shape in SHAPES:
        net = tree(shape, size)
        for objective, target in (("sum", 100), ("min", 10)):
            for model in MODELS:
                cubic = partial(cubic_pair, net.links.ends, net.links.probability, objective, model)
                theirs, value = timed(cubic, repeats=2)
                ours, pair = timed(partial(gr.reliable_sources, net, 2, objective, model), 20)
                assert pair.exact and math.isclose(pair.value, value, rel_tol=1e-9)
                times = duration(theirs), duration(ours)
                yield [shape, objective, model, *times, *against(theirs / ours, at_least=target)]


def peak_bytes(work):
    """tracemalloc sees the arrays of NumPy and of Numba alike."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def growth(questions, size, most):
    """A row each for the time and the memory at a tenth of `size`, and at `size`."""
    for shape in SHAPES:
        nets = tree(shape, size // 10), tree(shape, size)
        for question, ask in questions.items():
            assert all(ask(net).exact for net in nets)
            label = [question, shape, f"{size // 10:,} to {size:,}"]
            small, large = (timed(partial(ask, net), repeats=3)[0] for net in nets)
            times = duration(small), duration(large)
            yield [*label, "time", *times, *against(large / small, at_most=most)]
            small, large = (peak_bytes(partial(ask, net)) for net in nets)
            sizes = f"{small / 1e6:.3g} MB", f"{large / 1e6:.3g} MB"
            yield [*label, "memory", *sizes, *against(large / small, at_most=LINEAR)]


def rerouted_rows(topology, group_counts):
    for groups in group_counts:
        net = backbone(topology, groups)
        for objective in ("sum", "min"):
            seconds, result = timed(partial(gr.reliable_sources, net, 3, objective, "rerouted"), 2)
            verdict = "met" if result.exact else "MISSED"
            yield [groups, objective, duration(seconds), result.method, "proven", verdict]


def core_rows(topology, sizes):
    """The core of the mesh, against the best that single spanning trees of it give."""
    net = backbone(topology, 0)
    graph = nx.Graph(net.to_networkx())
    for _, _, link in graph.edges(data=True):
        link["risk"] = -math.log(link["probability"])
    trees = [nx.minimum_spanning_tree(graph, "risk")]
    for root in graph:
        paths = nx.shortest_path(graph, root, weight="risk").values()
        trees.append(graph.edge_subgraph(tuple(path[-2:]) for path in paths if len(path) > 1))
    for size in sizes:
        lost = [math.inf] * len(trees)
        for number, each in enumerate(map(gr.Network.from_networkx, trees)):
            with contextlib.suppress(gr.NoSolutionError):
                lost[number] = gr.tree_core(each, *size).details["lost"]
        seconds, core = timed(partial(gr.tree_core, net, *size), repeats=2)
        safest, best = (round(core.details["lost"] / each, 9) for each in (lost[0], min(lost)))
        yield [*size, duration(seconds), f"{safest:.3g}", *against(best, at_most=1)]


def main():
    shrink = 50 if is_quick(__doc__) else 1
    list(against_cubic(8))
    print_table(
        f"A pair of sources on a tree of {1000 // shrink:,} sites",
        ["Tree", "Objective", "Model", "Cubic", "graphrel", "Times as fast", "Target", ""],
        list(against_cubic(1000 // shrink)),
    )
    pairs = {f"{model} sum pair": partial(gr.reliable_sources, model=model) for model in MODELS}
    single = {"one source": partial(gr.reliable_sources, k=1)}
    core = {"core, 2 leaves, diameter 12": partial(gr.tree_core, leaves=2, diameter=12)}
    print_table(
        "Ten times the sites",
        ["Question", "Tree", "Sites", "Of", "Small", "Large", "Ratio", "Target", ""],
        [
            *growth(pairs, 20_000 // shrink, most=150),
            *growth(single, 1_000_000 // shrink**2, most=LINEAR),
            *growth(core, 200_000 // shrink**2, most=LINEAR),
        ],
    )
    topology = "sndlib/germany50" if shrink == 1 else "sndlib/polska"
    print_table(
        f"Three rerouted sources on {topology}",
        ["Groups", "Objective", "Time", "Method", "Target", ""],
        list(rerouted_rows(topology, [0, 10] if shrink == 1 else [0])),
    )
    print_table(
        f"A core of {topology}: its loss, as a share of that in one spanning tree",
        ["Leaves", "Diameter", "Time", "Safest tree", "Best shortest-path tree", "Target", ""],
        list(core_rows(topology, [(2, 6), (3, 6), (5, 10)] if shrink == 1 else [(2, 4)])),
    )


if __name__ == "__main__":
    main()
