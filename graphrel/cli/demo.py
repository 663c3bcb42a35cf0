"""graphrel demo: the whole flow, on the example network."""

from itertools import pairwise
from typing import TYPE_CHECKING

import click

import graphrel as gr
from graphrel.cli.data.query import show_rows
from graphrel.cli.options import Server, server_options
from graphrel.errors import InputError
from graphrel.examples import GERMANY
from graphrel.network import Network
from graphrel.report.figures import downtime, headline, percent
from graphrel.report.terminal import remark, say
from graphrel.result import Result

if TYPE_CHECKING:
    from graphrel.store import Store

_NOTE = "The cities are real. The links, ducts, failure rates and customers are made up."
_ENDS = ("Berlin", "Munich")
_ROUTE = "berlin_munich"
_MODEM = {"up": {"up": 0.99, "down": 0.01}, "down": {"up": 0.6, "down": 0.4}}
_GRAPH_QUERY = "MATCH route = (:BerlinMunich)-[:LINK {berlin_munich: true}]->() RETURN route"


@click.command()
@click.option("--network", default="demo", show_default=True, help="The name to store it under.")
@click.option("-o", "--output", default="graphrel-demo.html", show_default=True, help="The page.")
@server_options
def demo(network: str, output: str, server: Server) -> None:
    """Run every analysis on a made-up fibre backbone, in Neo4j.

    \b
    Example:
      graphrel demo
    """
    with server.connect() as store:
        net = _sync(store, network)
        _safest_route(store, network, net)
        _other_questions(store, network, net)
        say()
        gr.write_report(*store.snapshot(network), output, name=network, note=_NOTE)
        say(f"All of this on a map: {output}")
        _browser_link(store)


def _sync(store: "Store", network: str) -> Network:
    example = gr.read(GERMANY)
    planned = store.sync(network, example, dry_run=True).sites
    if planned.created and planned.kept:
        raise InputError(f"Another network is stored as {network}. Pass --network with a new name.")
    store.sync(network, example, source_name="graphrel demo")
    net = store.load(network)
    say(f"Synced a German fibre backbone into Neo4j as {network}: {net.size_in_words}.", "bold")
    say(_NOTE)
    return net


def _safest_route(store: "Store", network: str, net: Network) -> None:
    import networkx as nx

    graph = net.to_networkx()
    shortest = nx.shortest_path(graph, *_ENDS, weight="length_km")
    off_route = [site for site in net.site_ids if site not in shortest]
    safest = gr.lightpath(net, *_ENDS)
    say("\nWhich route from Berlin to Munich is safest?", "bold")
    for title, route in [
        ("shortest", gr.lightpath(net, *_ENDS, fail=off_route)),
        ("safest", safest),
    ]:
        hops = zip(pairwise(route.sites), route.links, strict=True)
        km = sum(graph[a][b][link]["length_km"] for (a, b), link in hops)
        say(f"  {title:8}  {km:.0f} km  {headline(route)}  {' – '.join(route.sites)}")
    receipt = store.write(network, safest, _ROUTE)
    say(f"\nThe answer is now the label :{receipt.label}. Read back from Neo4j with Cypher:")
    say(receipt.query, "cyan")
    show_rows(store.query(receipt.query))


def _other_questions(store: "Store", network: str, net: Network) -> None:
    def tell(question: str, name: str, result: Result, answer: str) -> None:
        store.write(network, result, name)
        say(question, "bold")
        say(f"  {answer}{'' if result.exact else '; not proven best'}  [{name}]")

    say()
    pair = gr.protected_pair(net, *_ENDS)
    tell("What does a backup route buy?", "with_backup", pair, headline(pair))

    # Not written: Neo4j Browser would draw its BEST_ROUTE relationships all over the route.
    say("How safe is the average route?", "bold")
    say(f"  {headline(gr.all_pairs(net))}")

    retries = gr.route_window(net, *_ENDS, interval_hours=1.0, window=24)
    answer = f"retrying hourly for a day gets through with {_chance(retries)}"
    tell("Without a backup, is it worth waiting?", "with_retries", retries, answer)

    chain = gr.chain_window(_MODEM, up=["up"], window=3)
    tell("And for a flaky modem?", "flaky_modem", chain, f"{_chance(chain)} with 3 retries")

    remark("A first run now compiles the other analyses, which takes about half a minute.")
    north = store.load(network, around="Kiel", hops=1)
    settled = gr.stabilizing_window(north, root="Kiel", fault_probability=0.01, window=10)
    answer = f"{_chance(settled)} within 10 steps, if 1 step in 100 corrupts it"
    tell("Does routing around Kiel settle?", "routing_settled", settled, answer)

    connected = gr.reliability(net)
    tell("Does the whole network stay connected?", "all_connected", connected, headline(connected))

    risks = gr.risks(net)
    gains = risks.link_figures["gain"] | risks.details["srlgs"]["gain"]
    worst = sorted(gains, key=gains.__getitem__, reverse=True)[:3]
    answer = ", ".join(f"{id_} saves {downtime(gains[id_])}" for id_ in worst) + " a year"
    tell("What should be fixed first?", "fix_first", risks, answer)

    tree = gr.mst_reliability(net)
    tell("Does a cheapest spanning tree hold?", "cheapest_tree", tree, headline(tree))

    servers = gr.reliable_sources(net, k=2)
    answer = f"{' and '.join(servers.sites)} reach {_sites_reached(net, servers)}"
    tell("Where do two servers go?", "server_sites", servers, answer)

    core = gr.tree_core(net, leaves=3, diameter=4)
    answer = f"{', '.join(core.sites)} reach {_sites_reached(net, core)}"
    tell("Where does a hardened core go?", "hardened_core", core, answer)


def _chance(result: Result) -> str:
    return percent(1 - result.value)


def _sites_reached(net: Network, result: Result) -> str:
    return f"{result.value:.3f} of {len(net.sites)} sites on average"


def _browser_link(store: "Store") -> None:
    from graphrel.store.local.server import LocalServer

    running = LocalServer().running()
    if running and running.uri == store.database.uri:
        say("The route in Neo4j Browser (graphrel db env shows the password):")
        say(running.browser_url(_GRAPH_QUERY), "cyan")
    else:
        say("To see the route, paste this into your server's Neo4j Browser:")
        say(_GRAPH_QUERY, "cyan")


COMMANDS = [demo]
