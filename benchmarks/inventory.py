"""Reading takes time and memory in proportion to the rows, up to a million links."""

import io
import json
import multiprocessing
import os
import random
import resource
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
from support.measure import against, duration, is_quick, print_table, timed

import graphrel as gr

HEADER = ("id", "source", "target", "probability", "length_km")
GROWTH_AT_MOST = 15  # for ten times the links


def links(count):
    rng = random.Random(count)
    sites = count // 2
    for number in range(count):
        source = number % sites
        target = (source + rng.randint(1, 20)) % sites
        figures = round(rng.uniform(0.99, 1), 6), round(rng.uniform(1, 900), 1)
        yield f"L{number}", f"S{source}", f"S{target}", *figures


def write_csv(path, rows):
    with path.open("w") as file:
        file.write(",".join(HEADER) + "\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in rows)


def write_german_csv(path, rows):
    write_csv(path, rows)
    path.write_text(path.read_text().replace(",", ";").replace(".", ","))


def write_xlsx(path, rows):
    """An empty workbook from openpyxl, filled here, since it takes minutes for a million rows."""

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    def row(number, values):
        cells = (cell(f"{letter}{number}", v) for letter, v in zip("ABCDE", values, strict=True))
        return f'<row r="{number}">{"".join(cells)}</row>'

    filled = "".join(row(*numbered) for numbered in enumerate([HEADER, *rows], 1))
    sheet = f"<worksheet><sheetData>{filled}</sheetData></worksheet>"
    openpyxl.Workbook().save(empty := io.BytesIO())
    with ZipFile(empty) as book, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in book.namelist():
            is_sheet = name == "xl/worksheets/sheet1.xml"
            archive.writestr(name, sheet if is_sheet else book.read(name))


def write_gml(path, rows):
    edge = 'edge [ id "{}" source "{}" target "{}" probability {} length_km {} ]\n'
    path.write_text(f"graph [\n{''.join(edge.format(*row) for row in rows)}]\n")


def write_graphml(path, rows):
    keys = "".join(f'<key id="{name}" attr.type="double"/>' for name in HEADER[3:])
    edge = (
        '<edge id="{}" source="{}" target="{}">'
        '<data key="probability">{}</data><data key="length_km">{}</data></edge>\n'
    )
    edges = "".join(edge.format(*row) for row in rows)
    path.write_text(f"<graphml>{keys}<graph>\n{edges}</graph></graphml>\n")


def write_json(path, rows):
    path.write_text(json.dumps({"edges": [dict(zip(HEADER, row, strict=True)) for row in rows]}))


def write_sqlite(path, rows):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"CREATE TABLE links ({', '.join(HEADER)})")
        database.executemany("INSERT INTO links VALUES (?, ?, ?, ?, ?)", rows)


FORMATS = {
    "CSV": (write_csv, {}),
    "CSV, decimal commas": (write_german_csv, {}),
    "XLSX": (write_xlsx, {}),
    "GML": (write_gml, {}),
    "GraphML": (write_graphml, {}),
    "Node-link JSON": (write_json, {}),
    "SQLite": (write_sqlite, {"links": "SELECT * FROM links"}),
}


def in_a_process(work):
    """What `work()` gives. A process has one peak of memory, so each measure needs its own."""
    context = multiprocessing.get_context("fork")
    answers = context.SimpleQueue()
    process = context.Process(target=lambda: answers.put(work()))
    process.start()
    process.join()
    if process.exitcode != os.EX_OK:
        raise SystemExit("A measure failed.")
    return answers.get()


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1e3


def measure(write, options, count):
    """The seconds and megabytes that it takes to read `count` links."""

    def read():
        gr.read(tiny, **options)  # imports
        before = peak_megabytes()
        seconds, net = timed(lambda: gr.read(path, **options))
        assert len(net.link_ids) == count
        return seconds, max(peak_megabytes() - before, 0.1)

    with tempfile.TemporaryDirectory() as folder:
        tiny, path = Path(folder, "tiny"), Path(folder, "links")
        write(tiny, links(100))
        in_a_process(lambda: write(path, links(count)))
        return min(in_a_process(read) for _ in range(2 if 1000 < count < 1_000_000 else 1))


def main():
    small = 100 if is_quick(__doc__) else 100_000
    rows = []
    for name, (write, options) in FORMATS.items():
        few, many = (measure(write, options, count) for count in (small, 10 * small))
        time, memory = (
            against(b / a, at_most=GROWTH_AT_MOST) for a, b in zip(few, many, strict=True)
        )
        rows.append([name, duration(many[0]), *time, f"{many[1]:,.0f} MB", *memory])
    growth = ["Growth", "Target", ""]
    print_table(
        f"Reading {10 * small:,} links, and the growth from {small:,}",
        ["Format", "CPU time", *growth, "Peak memory", *growth],
        rows,
    )


if __name__ == "__main__":
    main()
