"""Lightpaths: proofs on a large backbone, and protected pairs among few groups and among many.

With --paper it runs the paper's experiment instead, and draws docs/images/lightpath-methods.svg.
"""

import argparse
import itertools
import random
import statistics
from functools import partial
from pathlib import Path

import networkx as nx
from support.backbones import backbone, random_pairs
from support.measure import against, duration, print_table, timed

import graphrel as gr

PLOT = Path(__file__).parents[1] / "docs/images/lightpath-methods.svg"
METHODS = ("exact", "exhaustive", "a1", "ha1", "ha2", "ha3")
# The range of the links' own probabilities, and that of the groups'.
RISKS = {
    "links 0.999 to 0.99999, groups 0.99 to 0.9999": ((0.999, 0.99999), (0.99, 0.9999)),
    "links 0.9999 to 0.99999, groups 0.91 to 0.97": ((0.9999, 0.99999), (0.91, 0.97)),
}


def paper_network(sites, degree, groups, seed):
    """A connected random graph. Each link is in one random group, and fails only with it."""
    rng = random.Random(seed)
    graphs = (nx.gnm_random_graph(sites, round(sites * degree / 2), rng) for _ in itertools.count())
    graph = next(filter(nx.is_connected, graphs))
    srlgs = {f"g{number}": rng.uniform(0.91, 0.97) for number in range(groups)}
    for _, _, link in graph.edges(data=True):
        link["srlgs"] = rng.choice(list(srlgs))
    return gr.Network.from_networkx(graph, srlgs)


def compare_methods(nets):
    """Each method's mean reliability, and the share of the pairs on which HA-2 fails."""
    found = {method: reliabilities(nets, method) for method in METHODS if method != "exhaustive"}
    failed = 1 - len(found["ha2"]) / len(found["exact"])
    # To leave out the pairs that it fails on, which are the hard ones, would flatter HA-2.
    found["ha2"] = found["a1"] | found["ha2"]
    return {method: statistics.fmean(each.values()) for method, each in found.items()}, failed


def reliabilities(nets, method):
    return {
        (net, route["source"], route["target"]): route["probability"]
        for net in nets
        for route in gr.all_pairs(net, method=method).details["routes"]
    }


def paper_experiment(shapes, group_counts, seeds):
    curves, rows = {}, []
    for shape in shapes:
        curves[shape] = {
            groups: compare_methods([paper_network(*shape, groups, seed) for seed in seeds])
            for groups in group_counts
        }
        means, failed = curves[shape][group_counts[-1]]
        rows.append([*shape, *(f"{mean:.4f}" for mean in means.values()), f"{failed:.0%}"])
    title = f"Mean reliability over all pairs, with {group_counts[-1]} groups"
    print_table(title, ["Sites", "Degree", *means, "ha2 fails on"], rows)
    return curves


def paper_times(shapes, groups):
    rows = []
    for shape in shapes:
        net, seconds, values = paper_network(*shape, groups, seed=0), {}, {}
        for method in METHODS:
            work = partial(gr.all_pairs, net, method=method)
            seconds[method], result = timed(work, repeats=1 if method == "exhaustive" else 3)
            values[method] = result.value
        assert abs(values["exact"] - values["exhaustive"]) < 1e-12
        speed_up = against(seconds["exhaustive"] / seconds["exact"], at_least=30)
        rows.append([*shape, *map(duration, seconds.values()), *speed_up])
    headers = ["Sites", "Degree", *METHODS, "exhaustive / exact", "Target", ""]
    print_table(f"Time for all pairs, with {groups} groups", headers, rows)


def proofs(analysis, topology, groups, pairs, seconds, at_least):
    rows = []
    for risks, ranges in RISKS.items():
        net = backbone(topology, groups, *ranges)
        runs = [
            timed(partial(analysis, net, *pair, time_limit=seconds))
            for pair in random_pairs(net, pairs)
        ]
        times = [time for time, _ in runs]
        proven = sum(result.exact and time <= seconds for time, result in runs)
        spent = duration(statistics.median(times)), duration(max(times))
        rows.append([risks, *spent, *against(proven, at_least=at_least)])
    title = f"{analysis.__name__} on {topology} ({net.size_in_words}), {pairs} random pairs"
    print_table(title, ["Risks", "Median", "Slowest", f"Proven in {seconds} s", "Target", ""], rows)


def plot(curves):
    import matplotlib as mpl
    from matplotlib.figure import Figure

    styles = {
        "exact": {"color": "black", "linewidth": 2.2, "label": "exact = exhaustive"},
        "ha3": {"color": "#E69F00", "marker": "o", "linestyle": "none", "label": "ha3"},
        "ha1": {"color": "#0072B2", "marker": "s", "linestyle": "--", "label": "ha1"},
        "a1": {"color": "#009E73", "marker": "^", "linestyle": "-.", "label": "a1"},
        "ha2": {
            "color": "#D55E00",
            "marker": "x",
            "linestyle": ":",
            "label": "ha2, else a1",
        },
    }
    figure = Figure(figsize=(8, 6), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True).flat
    for panel, ((sites, degree), points) in zip(panels, curves.items(), strict=True):
        for method, style in styles.items():
            means = [means[method] for means, _ in points.values()]
            panel.plot(list(points), means, markersize=4, **style)
        panel.set_title(f"{sites} sites, degree {degree}", fontsize="medium")
        panel.grid(alpha=0.3)
    figure.supxlabel("Groups", fontsize="medium")
    figure.supylabel("Mean reliability over all pairs", fontsize="medium")
    legend = panel.get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=len(styles), frameon=False)
    with mpl.rc_context({"svg.hashsalt": "graphrel", "svg.fonttype": "none"}):
        figure.savefig(PLOT, metadata={"Date": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to check that it runs")
    parser.add_argument("--paper", action="store_true", help="compare the paper's methods")
    asked = parser.parse_args()
    if asked.quick:
        paper_experiment([(8, 3.0)], [2, 4], seeds=[0])
        paper_times([(8, 3.0)], groups=10)
        proofs(gr.lightpath, "sndlib/germany50", groups=30, pairs=2, seconds=10, at_least=2)
        proofs(gr.protected_pair, "sndlib/polska", groups=5, pairs=2, seconds=5, at_least=2)
    elif asked.paper:
        shapes = list(itertools.product((20, 40), (2.6, 3.0)))
        plot(paper_experiment(shapes, range(2, 11), seeds=range(4)))
        paper_times(shapes, groups=10)
    else:
        proofs(gr.lightpath, "backbone/europe_nosc", groups=200, pairs=20, seconds=10, at_least=20)
        for groups in 30, 200:
            proofs(gr.protected_pair, "sndlib/germany50", groups, pairs=100, seconds=5, at_least=95)


if __name__ == "__main__":
    main()
