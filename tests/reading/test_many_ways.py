"""A random network, written in many ways at once, reads as itself or says why it may not."""

import csv
import json
import random
import sqlite3
from contextlib import closing

import pytest
from inventories import write_xlsx

import graphrel as gr

SITES = ["Mill", "Quay", "Fort", "Köln", "St Ives", "Ørje"]
GROUPS = {"east": 0.999, "bridge": 0.99, "duct 7": 0.9995}


def random_links(rng):
    """Each has its own probability, or its times, or only a length. Some are parallel."""
    links = []
    for number in range(rng.randint(4, 9)):
        ends = sorted(rng.sample(SITES, 2))
        figures = rng.choice(
            [
                {"up": rng.randint(9000, 9999) / 10_000},
                {"mtbf": 24.0 * rng.randint(100, 900), "mttr": rng.randint(2, 46) / 2},
                {"mttr": rng.randint(2, 46) / 2},
                {},
            ]
        )
        groups = sorted(rng.sample(list(GROUPS), rng.choice([0, 1, 2, 3])))
        links.append(
            {"id": f"W-{number}", "ends": ends, "km": 10.0 * number + 12, "groups": groups}
            | figures
        )
    return links


def expected(links):
    def probability(link):
        mtbf = link.get("mtbf", 365.25 * 24 / (2.13 * link["km"] / 1000))
        return link.get("up", mtbf / (mtbf + link.get("mttr", 12)))

    return sorted(
        (*link["ends"], link["km"], round(probability(link), 9), link["groups"]) for link in links
    )


def found(net):
    ends = (sorted(net.site_ids[site] for site in pair) for pair in net.links.ends)
    return sorted(
        (*pair, round(link["length_km"], 6), round(link["probability"], 9), link["srlgs"])
        for pair, link in zip(ends, net.links.rows(), strict=True)
    )


ENDS = [
    ("source", "target"),
    ("Site A", "Site Z"),
    ("A", "B"),
    (":START_ID", ":END_ID"),
    ("Von", "Nach"),
]
LENGTHS = [
    lambda km, rng: {"length_km": km},
    lambda km, rng: {"Distance (miles)": km / 1.609344},
    lambda km, rng: {"Cable length": f"{km * 1000:.0f} m"},
    lambda km, rng: rng.choice(
        [{"length": km / 0.0003048, "length_unit": "ft"}, {"length": km, "length_unit": "KM"}]
    ),
]
WORKING = [
    lambda up: {"probability": up},
    lambda up: {"Availability": f"{100 * up:.2f}%"},
    lambda up: {"prob_failure": round(1 - up, 4)},
    lambda up: {"SLA": f"{100 * up:.2f} %"},
]
MTBF = [
    lambda hours: {"MTBF": hours},
    lambda hours: {"MTTF (months)": hours / 730.5},
    lambda hours: {"mtbf": hours / 24, "mtbf_unit": "days"},
]
MTTR = [
    lambda hours: {"MTTR": hours},
    lambda hours: {"Repair time [min]": hours * 60},
    lambda hours: {"MTTR": f"{int(hours)}:{int(hours % 1 * 60):02}"},
]
MEMBERSHIPS = [
    lambda groups: [{"srlgs": "|".join(groups)}],
    lambda groups: [dict(zip(["SRLG", "SRLG2", "SRLG3"], groups, strict=False))],
    lambda groups: [{f"Risk group {number}": group for number, group in enumerate(groups, 1)}],
    lambda groups: [dict.fromkeys(groups, "x")],
    lambda groups: [{"srlg": group} for group in groups] or [{}],  # a row each, so it needs ids
]
STATUSES = [
    ("Status", "Active", ["Decommissioned", "Planned"]),
    ("state", "in service", ["retired", "under construction"]),
    ("in_service", "yes", ["no"]),
    ("Zustand", "in Betrieb", ["stillgelegt", "geplant"]),
]


def written(links, rng, *, has_ids, is_mirrored, memberships, status):
    ways = map(rng.choice, (ENDS, LENGTHS, WORKING, MTBF, MTTR))
    (source, target), length, working, mtbf, mttr = ways
    header, live, idle = status
    dead = [
        link | {"id": f"{link['id']}-old", "is": rng.choice(idle)} for link in random_links(rng)
    ]
    rows = []
    for link in links + dead:
        row = {"Circuit ID": link["id"]} if has_ids else {}
        row |= length(link["km"], rng) | {header: link.get("is", live)}
        for key, way in [("up", working), ("mtbf", mtbf), ("mttr", mttr)]:
            row |= way(link[key]) if key in link else {}
        for a, b in [link["ends"], link["ends"][::-1]][: 1 + is_mirrored]:
            rows += [{source: a, target: b} | row | each for each in memberships(link["groups"])]
    rng.shuffle(rows)
    return rows


def as_table(rows):
    headers = list(dict.fromkeys(name for row in rows for name in row))
    return [headers, *([row.get(name) for name in headers] for row in rows)]


def to_csv(rows, folder, delimiter=","):
    with (folder / "links.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(as_table(rows))
    return folder / "links.csv", {"decimal": "."}


def to_json(rows, folder):
    (folder / "links.json").write_text(json.dumps({"edges": rows}))
    return folder / "links.json", {}


def to_sqlite(rows, folder):
    headers, *body = as_table(rows)
    with closing(sqlite3.connect(folder / "links.db")) as database, database:
        database.execute(f"CREATE TABLE links ({', '.join(map(json.dumps, headers))})")
        database.executemany(f"INSERT INTO links VALUES ({', '.join('?' * len(headers))})", body)
    return folder / "links.db", {"links": "SELECT * FROM links"}


SAVERS = [
    to_csv,
    lambda rows, folder: to_csv(rows, folder, "\t"),
    to_json,
    to_sqlite,
    lambda rows, folder: (write_xlsx(folder / "links.xlsx", {"Sheet1": as_table(rows)}), {}),
]


def saved_and_read(rows, rng, folder):
    path, options = rng.choice(SAVERS)(rows, folder)
    lines = [f"{group},{up}\n" for group, up in GROUPS.items()]
    (folder / "risks.csv").write_text("".join(["id,probability\n", *lines]))
    if "links" in options:
        selects = (f"SELECT '{group}' AS id, {up} AS probability" for group, up in GROUPS.items())
        return gr.read(path, srlgs=" UNION ".join(selects), **options)
    return gr.read(path, srlgs=folder / "risks.csv", **options)


@pytest.mark.parametrize("seed", range(150))
def test_each_way_reads_as_the_same_network(seed, tmp_path):
    rng = random.Random(seed)
    links, memberships = random_links(rng), rng.choice(MEMBERSHIPS)
    is_mirrored = rng.random() < 0.5
    rows = written(
        links,
        rng,
        has_ids=memberships is MEMBERSHIPS[-1] or rng.random() < 0.5,
        is_mirrored=is_mirrored,
        memberships=memberships,
        status=rng.choice(STATUSES),
    )
    net = saved_and_read(rows, rng, tmp_path)
    assert found(net) == expected(links)
    doubts = [doubt for doubt in net.doubts if not doubt.startswith("No link is in")]
    assert ["folded into one link" in doubt for doubt in doubts] == [True] * is_mirrored


def with_serial_ids(rows):
    return [row | {"Circuit ID": f"row {number}"} for number, row in enumerate(rows)]


def with_names_for_ids(rows):
    return [{"name" if key == "Circuit ID" else key: row[key] for key in row} for row in rows]


# What no reader could get right: how it is written, what spoils it, and what must be named.
UNCLEAR = [
    ({"is_mirrored": True}, with_serial_ids, "--both-ways"),
    ({"has_ids": False}, lambda rows: rows + rows, "repeats an earlier one"),
    ({"memberships": MEMBERSHIPS[-1]}, with_names_for_ids, "repeats with another group"),
    ({"status": ("Status", "Live", ["Mothballed"])}, list, "Mothballed"),
    ({"status": ("Contract", "Active", ["Cancelled"])}, list, "Cancelled"),
]


@pytest.mark.parametrize("seed", range(40))
def test_a_way_that_may_mislead_names_the_cause(seed, tmp_path):
    rng = random.Random(seed)
    links, (ways, spoil, cause) = random_links(rng), UNCLEAR[seed % len(UNCLEAR)]
    usual = {"has_ids": True, "is_mirrored": False, "memberships": MEMBERSHIPS[0]}
    rows = written(links, rng, **usual | {"status": STATUSES[0]} | ways)
    net = saved_and_read(spoil(rows), rng, tmp_path)
    assert found(net) == expected(links) or any(cause in doubt for doubt in net.doubts)
