"""MST reliability by cost classes, beside the paper's FERM and IERM."""

import random

import networkx as nx
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr

METHODS = ("auto", "ierm", "ferm")
TIME_LIMIT = 30


def network(graph, costs):
    """As in the paper's experiments: whole costs from 1 up, probabilities uniform from 0 to 1."""
    rng = random.Random(1)
    for _, _, link in graph.edges(data=True):
        link.update(cost=rng.randint(1, costs), probability=rng.random())
    return gr.Network.from_networkx(graph)


def measure(net, method):
    """The seconds and the result, or None for both if the method refuses."""
    try:
        return timed(
            lambda: gr.mst_reliability(net, method, time_limit=TIME_LIMIT),
            repeats=20 if method == "auto" else 1,
        )
    except gr.InputError:
        return None, None


def main():
    quick = is_quick(__doc__)
    small, sites = (5, 40) if quick else (9, 400)
    networks = {f"K{n}, equal costs": network(nx.complete_graph(n), 1) for n in (small, 14)}
    graph = nx.gnm_random_graph(sites, sites * 15 // 2, seed=1)
    networks[f"{sites} sites, {len(graph.edges):,} links, costs 1 to 100"] = network(graph, 100)
    for method in METHODS:  # to compile
        gr.mst_reliability(network(nx.complete_graph(4), 1), method)
    rows, seconds = [], []
    for name, net in networks.items():
        times, results = zip(*(measure(net, method) for method in METHODS), strict=True)
        auto = results[0]
        assert auto.exact
        assert all(each.lower <= auto.value * (1 + 1e-9) for each in results if each)
        assert all(each.upper >= auto.value * (1 - 1e-9) for each in results if each)
        cells = [
            "refused" if each is None else duration(time) + ("" if each.exact else ", unfinished")
            for time, each in zip(times, results, strict=True)
        ]
        rows.append([name, f"{auto.details['trees']:.7g}", f"{auto.value:.10g}", *cells])
        seconds.append(times)
    headers = ["Network", "Minimum trees", "Reliability", *METHODS]
    print_table(f"MST reliability, with a time limit of {TIME_LIMIT} s", headers, rows)
    ratio = against(seconds[0][1] / seconds[0][0], at_least=1000)
    print_table(
        "Targets", ["What", "Measured", "Target", ""], [[f"K{small}: ierm over auto", *ratio]]
    )


if __name__ == "__main__":
    main()
