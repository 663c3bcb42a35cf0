"""Corridors and disasters on made-up maps: against reading them, and as the map grows."""

import json
import math
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr
from graphrel.inventory.maps.corridors import with_corridors
from graphrel.inventory.tables.reading import Reading

VERTICES = 100  # a link
STEP = 0.2  # degrees between sites
METRES = 50


def write_map(path, links):
    """A grid of winding routes. Each site's two share their first third, a few metres apart."""
    rng, side = np.random.default_rng(1), math.ceil(math.sqrt(links / 2))
    shared = VERTICES // 3

    def winding(start, end, count):
        walk = rng.normal(0, STEP / 400, (count, 2)).cumsum(axis=0)
        return np.linspace(start, end, count) + walk - np.linspace(walk[0], walk[-1], count)

    def feature(kind, coordinates, **properties):
        geometry = {"type": kind, "coordinates": coordinates.round(6).tolist()}
        return {"type": "Feature", "properties": properties, "geometry": geometry}

    def place(column, row):
        return np.array([10 + STEP * column, 35 + STEP * row])

    features, sites = [], set()
    for number in range(links // 2):
        here = divmod(number, side)
        trench = winding(place(*here), place(*here) + STEP / 4, shared)
        for there in [(here[0] + 1, here[1]), (here[0], here[1] + 1)]:
            own = winding(trench[-1], place(*there), VERTICES - shared + 1)[1:]
            course = np.vstack([trench + rng.normal(0, 5e-5, trench.shape), own])
            # Named ends are the quickest to read, and so the hardest case for the target.
            features.append(feature("LineString", course, source=str(here), target=str(there)))
            sites |= {here, there}
    features += [feature("Point", place(*site), id=str(site)) for site in sorted(sites)]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def corridors(net):
    return with_corridors(net, METRES, 1.0, Reading())


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(path, links):
    write_map(path, links)
    reading, net = timed(lambda: gr.read(path))
    finding, found = timed(lambda: corridors(net))
    assert len(found.groups) >= links // 2
    return net, len(found.groups), reading, finding, peak_bytes(lambda: corridors(net))


def main():
    sizes = (20, 200) if is_quick(__doc__) else (1000, 10_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "map.geojson")
        gr.disasters(measure(path, 4)[0], 1)  # to import
        small, large = (measure(path, links) for links in sizes)
    rows = [
        [
            f"{len(net.links):,}",
            f"{len(net.links) * VERTICES:,}",
            f"{count:,}",
            duration(reading),
            duration(finding),
            f"{peak / 1e6:,.0f} MB",
        ]
        for net, count, reading, finding, peak in (small, large)
    ]
    headers = ["Links", "Vertices", "Corridors", "Reading", "Finding corridors", "Its memory"]
    print_table(f"Corridors within {METRES} m", headers, rows)
    rows = []
    for radius in (2, 20):
        seconds, result = timed(lambda radius=radius: gr.disasters(small[0], radius))
        rows.append([f"{radius} km", f"{len(result.details['regions']):,}", duration(seconds)])
    print_table(f"Disasters among {sizes[0]:,} links", ["Radius", "Sets", "Time"], rows)
    targets = [
        ["Finding corridors over reading", *against(large[3] / large[2], at_most=5)],
        ["Ten times the map: time", *against(large[3] / small[3], at_most=15)],
        ["Ten times the map: memory", *against(large[4] / small[4], at_most=15)],
    ]
    print_table("Targets", ["What", "Measured", "Target", ""], targets)


if __name__ == "__main__":
    main()
