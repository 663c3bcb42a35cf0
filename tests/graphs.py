"""For tests of the store."""

from networks import network

import graphrel as gr


def ring(size, probability=0.9):
    """The sites s0, s1, … and the links l0, l1, …"""
    return network(
        [(f"s{n}", f"s{(n + 1) % size}", probability, {"id": f"l{n}"}) for n in range(size)]
    )


def dump(store):
    """Every node and relationship, with its identity."""
    nodes = "MATCH (n) RETURN elementId(n) AS id, labels(n) AS labels, n ORDER BY id"
    relationships = (
        "MATCH (a)-[r]->(b) "
        "RETURN elementId(r) AS id, type(r) AS type, r, elementId(a), elementId(b) ORDER BY id"
    )
    return store.query(nodes), store.query(relationships)


def inventory(folder, reading=None, **files):
    """The network of a folder with these CSV files. None removes one."""
    for name, text in files.items():
        (folder / f"{name}.csv").unlink(missing_ok=True)
        if text is not None:
            (folder / f"{name}.csv").write_text(text)
    return gr.read(folder, **reading or {})
