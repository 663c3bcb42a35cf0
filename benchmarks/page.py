"""How the page's cost grows with the map: to write it, and in Chromium to open and use it."""

import shutil
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr
from graphrel.network.courses import Shape, as_wkt

VERTICES = 50  # of each course
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
# Each is timed until the next frame. On a crowded map, a zoom is drawn sharp only after that.
ACTIONS = {
    "A step of zoom": "document.querySelector('.zoom button').click()",
    "A switch": "document.querySelector('.result input').click()",
    "A row": "document.querySelector('.pointer').dispatchEvent(new Event('pointerenter'))",
}
FRAME = """async () => {{
  const started = performance.now();
  {};
  await new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)));
  return (performance.now() - started) / 1000;
}}"""


def winding_grid(side):
    rng, graph = np.random.default_rng(0), nx.Graph()
    at = (np.indices((side, side)).T + rng.uniform(0, 0.7, (side, side, 2))) / side
    at = at * (28, 12) + (0, 43)
    for a, b in nx.grid_2d_graph(side, side).edges:
        bends = rng.normal(0, 0.3 / side, (VERTICES, 2)).cumsum(axis=0)
        course = (
            np.linspace(at[a], at[b], VERTICES) + bends - np.linspace(*bends[[0, -1]], VERTICES)
        )
        geometry = as_wkt(Shape("line", [course]))
        graph.add_edge(str(a), str(b), probability=1 - 10 ** rng.uniform(-5, -2), geometry=geometry)
        for site in (a, b):
            graph.nodes[str(site)].update(longitude=at[site][0], latitude=at[site][1])
    return gr.Network.from_networkx(graph)


def write(net, path):
    results = {"route": gr.lightpath(net, net.site_ids[0], net.site_ids[-1])}
    return timed(lambda: gr.write_report(net, results, path))[0]


def in_browser(path):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        executable = shutil.which("chromium") or shutil.which("google-chrome")
        page = playwright.chromium.launch(executable_path=executable, args=QUIET).new_page()
        started = time.perf_counter()
        page.goto(path.as_uri(), timeout=0)
        page.evaluate(FRAME.format(""))
        seconds = {"Open": time.perf_counter() - started}
        for name, action in ACTIONS.items():
            page.wait_for_timeout(2000)
            seconds[name] = page.evaluate(FRAME.format(action))
        return seconds


def main():
    quick, rows, measured = is_quick(__doc__), [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "page.html")
        for side in (3, 6) if quick else (32, 101):
            net = winding_grid(side)
            seconds = {"Write": write(net, path)} | ({} if quick else in_browser(path))
            size = f"{path.stat().st_size / 1e6:.1f} MB"
            rows.append([f"{len(net.links):,}", size, *map(duration, seconds.values())])
            measured.append(seconds)
    print_table(f"Links with {VERTICES} vertices each", ["Links", "Size", *measured[0]], rows)
    small, large = measured
    most = {"Write": 15, "Open": 15, "A step of zoom": 3, "A switch": 15, "A row": 15}
    targets = [
        [
            f"{name}, the large map over the small",
            *against(large[name] / small[name], at_most=limit),
        ]
        for name, limit in most.items()
        if name in small
    ]
    print_table("Targets", ["What", "Measured", "Target", ""], targets)


if __name__ == "__main__":
    main()
