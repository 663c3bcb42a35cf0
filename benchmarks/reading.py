"""What the rules for reading cost: a million links, against the release that had none of them."""

import io
import random
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from support.measure import against, duration, is_quick, print_table

ROOT = Path(__file__).parents[1]
BEFORE = "2e02469"
AT_MOST = 1.3
READ = """
import sys, time
import graphrel as gr
gr.read(sys.argv[1])  # imports
started = time.process_time()
net = gr.read(sys.argv[2])
print(time.process_time() - started)
"""


def ends(count):
    rng, sites = random.Random(count), count // 2
    for number in range(count):
        yield rng, number, number % sites, (number + rng.randint(1, 20)) % sites


def plain(count):
    yield "id,source,target,probability,length_km"
    for rng, number, a, b in ends(count):
        yield f"L{number},S{a},S{b},{rng.uniform(0.99, 1):.6f},{rng.uniform(1, 900):.1f}"


def with_status(count):
    """No ids, a unit in the header, properties, and one row in twenty dead."""
    yield "Site A,Site Z,Status,Distance (miles),Owner"
    for rng, number, a, b in ends(count):
        status = "Active" if number % 20 else "Retired"
        yield f"S-{a},S-{b},{status},{rng.uniform(1, 900):.1f},Carrier {number % 7}"


def with_groups(count):
    """Twenty links to a group, and text that has to be searched for shared risks."""
    yield "id,source,target,availability,srlgs,name,cable"
    for rng, number, a, b in ends(count):
        up = rng.uniform(0.99, 1)
        yield f"L{number},S{a},S{b},{up:.6f},g{number // 20},Link {number},K{number}"


def seconds(package, tiny, path):
    command = [sys.executable, "-c", READ, tiny, path]
    return float(subprocess.run(command, cwd=package, capture_output=True, check=True).stdout)


def main():
    is_short = is_quick(__doc__)
    count, rows = 1000 if is_short else 1_000_000, []
    archive = subprocess.run(["git", "archive", BEFORE, "graphrel"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        print(f"This needs a clone whose history reaches commit {BEFORE}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as package:
            package.extractall(folder, filter="data")
        tiny, path = Path(folder, "tiny.csv"), Path(folder, "network")
        path.mkdir()
        tiny.write_text("\n".join(plain(100)) + "\n")
        files = {
            "Ids and probabilities": plain,
            "No ids, a status and units": with_status,
            "Groups and text": with_groups,
        }
        for name, lines in list(files.items())[: 1 if is_short else None]:
            (path / "links.csv").write_text("\n".join(lines(count)) + "\n")
            if lines is with_groups:
                groups = (f"g{number},0.999\n" for number in range(count // 20))
                (path / "srlgs.csv").write_text("id,probability\n" + "".join(groups))
            before, now = (seconds(package, tiny, path) for package in (folder, ROOT))
            ratio = against(now / before, at_most=AT_MOST)
            rows.append([name, duration(before), duration(now), *ratio])
    print_table(
        f"Reading {count:,} links from CSV, in CPU time",
        ["File", f"At {BEFORE}", "Now", "Ratio", "Target", ""],
        rows,
    )


if __name__ == "__main__":
    main()
