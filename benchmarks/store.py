"""Sync, load and write-back beside the bare driver, on a scratch Neo4j."""

import os
import random
import tempfile
import time
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import neo4j
from _measure import against, duration, is_quick, print_table, timed

import graphrel as gr
from graphrel.examples import GERMANY
from graphrel.network import build_network
from graphrel.network.table import Table
from graphrel.store.local.server import USER, LocalServer
from graphrel.store.statements import statements_in

BATCH = 10_000
CREATE_SITES = "UNWIND $rows AS row CREATE (s:Site) SET s = row RETURN collect(elementId(s))"
CREATE_LINKS = """
UNWIND $rows AS row
MATCH (s) WHERE elementId(s) = row[0] MATCH (t) WHERE elementId(t) = row[1]
CREATE (s)-[l:LINK]->(t) SET l = row[2]"""
SITES = "MATCH (s:Site {network: 'large'})"
LINKS = f"{SITES}-[l:LINK]->(t)"


def mesh(link_count):
    """A ring with chords, half as many sites as links."""
    rng, site_count = random.Random(1), link_count // 2
    ids = [f"site{number}" for number in range(site_count)]
    steps = [1] * site_count + [rng.randrange(2, site_count // 2) for _ in ids]
    links = {
        "id": [f"link{number}" for number in range(link_count)],
        "source": ids * 2,
        "target": [ids[(number + step) % site_count] for number, step in enumerate(steps)],
        "probability": [rng.uniform(0.99, 1) for _ in steps],
        "length_km": [rng.uniform(1, 500) for _ in steps],
    }
    sites = {
        "id": ids,
        "latitude": [rng.uniform(40, 60) for _ in ids],
        "longitude": [rng.uniform(0, 20) for _ in ids],
    }
    return build_network(Table("links", links), Table("sites", sites))


def elapsed(work, repeats=1):
    return timed(work, repeats, clock=time.perf_counter)[0]


def bare_create(driver, net):
    """The fastest way that we know: rows made beforehand, ends matched by element id."""
    sites = [row | {"network": "large"} for row in net.sites.rows()]
    links = list(zip(net.links.ends.tolist(), net.links.rows(), strict=True))

    def create(tx):
        elements = []
        for start in range(0, len(sites), BATCH):
            elements += tx.run(CREATE_SITES, rows=sites[start : start + BATCH]).single()[0]
        for start in range(0, len(links), BATCH):
            rows = [(elements[a], elements[b], row) for (a, b), row in links[start : start + BATCH]]
            tx.run(CREATE_LINKS, rows=rows).consume()

    with driver.session() as session:
        return elapsed(lambda: session.execute_write(create))


def bare_columns(driver):
    """Only the columns that hold values."""
    for match, columns in [
        (SITES, "s.id s.name s.latitude s.longitude s.availability"),
        (LINKS, "l.id s.id t.id l.probability l.probability_source l.length_km l.srlgs"),
    ]:
        collected = ", ".join(f"collect({column})" for column in columns.split())
        driver.execute_query(f"{match} RETURN {collected}")


def bare_records(driver):
    driver.execute_query(f"{SITES} RETURN s")
    driver.execute_query(f"{LINKS} RETURN l")


def small_round_trip(store):
    store.write("small", gr.lightpath(store.load("small"), "Berlin", "Munich"))


def peak_memory(uri, auth, link_count):
    """What a sync and a load allocate in the client, the network itself included."""
    with gr.connect(uri, auth) as store:
        tracemalloc.start()
        store.sync("memory", mesh(link_count))
        store.load("memory")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        store.drop("memory")
    return peak


def measure(uri, auth, link_count, repeats, rounds):
    net, tenth = mesh(link_count), mesh(link_count // 10)
    with gr.connect(uri, auth) as store, neo4j.GraphDatabase.driver(uri, auth=auth) as driver:

        def first_sync(name, network):
            return elapsed(lambda: store.sync(name, network))

        def empty():
            store.query("MATCH (n) DETACH DELETE n", write=True)

        cold = first_sync("large", net)  # no schema, no plans, no warm code
        empty()
        firsts, creates = [], []
        for _ in range(repeats):
            creates.append(bare_create(driver, net))
            empty()
            firsts.append(first_sync("large", net))
            empty()
        store.sync("small", gr.read(GERMANY))
        alone = elapsed(lambda: small_round_trip(store), 3 * rounds)
        tenth_sync = first_sync("tenth", tenth)
        tenth_load = elapsed(lambda: store.load("tenth"), 2 * repeats)
        store.sync("large", net)
        beside = elapsed(lambda: small_round_trip(store), rounds)
        unchanged = elapsed(lambda: store.sync("large", net), repeats)
        load = elapsed(lambda: store.load("large"), 2 * repeats)
        columns = elapsed(lambda: bare_columns(driver), 2 * repeats)
        records = elapsed(lambda: bare_records(driver), repeats)
        empty()
    first = min(firsts)
    return cold, [
        ("first sync / bare `CREATE`", first, min(creates), 1.5),
        ("unchanged sync / first sync", unchanged, first, 0.5),
        ("`load` / bare query of the columns", load, columns, 2),
        ("`load` / nodes and relationships as records", load, records, 1 / 3),
        ("first sync / that of a tenth of the links", first, tenth_sync, 15),
        ("`load` / that of a tenth of the links", load, tenth_load, 15),
        ("small load and write-back, beside the large / alone", beside, alone, 1.25),
    ]


def cold_create(uri, auth, link_count):
    """The bare driver on a new server, which must make the same constraints and indexes."""
    with neo4j.GraphDatabase.driver(uri, auth=auth) as driver:
        schema = [*statements_in("schema").values(), "CALL db.awaitIndexes()"]
        seconds = elapsed(lambda: [driver.execute_query(cypher) for cypher in schema])
        return seconds + bare_create(driver, mesh(link_count))


@contextmanager
def new_server(quick):
    if quick and "NEO4J_URI" in os.environ and "PYTEST_CURRENT_TEST" in os.environ:
        yield os.environ["NEO4J_URI"], (USER, os.environ["NEO4J_PASSWORD"])  # the tests' own
        return
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home), usual_ports=None)
        try:
            yield server.start().uri, (USER, server.password)
        finally:
            server.stop()


def main():
    quick = is_quick(__doc__)
    link_count, repeats = (200, 1) if quick else (100_000, 3)
    with new_server(quick) as server:
        cold, figures = measure(*server, link_count, repeats, rounds=1 if quick else 60)
        small, large = (peak_memory(*server, count) for count in (link_count // 10, link_count))
    with new_server(quick) as server:
        baseline = cold_create(*server, link_count)
    figures.insert(1, ("the same, each in a new, empty database", cold, baseline, 1.5))
    rows = [
        [title, duration(ours), duration(other), *against(ours / other, at_most=target)]
        for title, ours, other, target in figures
    ]
    megabytes = [f"{size / 1e6:.3g} MB" for size in (large, small)]
    rows.append(
        ["client memory / that for a tenth", *megabytes, *against(large / small, at_most=15)]
    )
    title = f"{link_count // 2:,} sites and {link_count:,} links"
    print_table(title, ["", "graphrel", "against", "ratio", "target", ""], rows)


if __name__ == "__main__":
    main()
