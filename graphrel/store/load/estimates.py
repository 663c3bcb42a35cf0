"""The estimates that syncs were given, at a later load."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from graphrel.errors import InputError, counted, some
from graphrel.network import Network, Selection, build_network
from graphrel.network.intake import Records
from graphrel.network.probability import Estimates
from graphrel.network.table import is_empty
from graphrel.store.load.tables import ROW, Tables
from graphrel.store.sources import Sources


def by_each_source(
    records: Records, tables: Tables, sources: Sources, selection: Selection
) -> Records:
    """Where sources differ in their estimates, a link that has lost its probability gets its own
    source's."""
    links, overall = records.links, sources.estimates()
    stored = links.columns.get("probability", [None] * len(links))
    if all(notes.estimates == overall for notes in sources.notes.values()):
        return records
    if not any(map(is_empty, stored)):
        return records
    rows: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for row, owners in enumerate(tables.owners("link")):
        if owners and is_empty(stored[row]):
            rows[tuple(owners)].append(row)
    probability, how = list(stored), links.texts("probability_source")
    numbered = replace(links, columns={**links.columns, ROW: range(len(links))})
    for each, own in rows.items():
        given = {
            **tables.reader.mapping.estimates,
            **sources.estimates(each),
            **selection.estimates,
        }
        with suppress(InputError):  # the load as a whole reports it
            part = build_network(numbered.take(own), *records[1:3], Estimates(**given)).links
            derived = zip(part.probability.tolist(), part.probability_source, strict=True)
            for row, both in zip(part.properties.get(ROW, ()), derived, strict=True):
                probability[row], how[row] = both
    columns = {**links.columns, "probability": probability, "probability_source": how}
    return records._replace(links=replace(links, columns=columns))


def edited_lengths(net: Network, sources: Sources) -> str | None:
    """A doubt of probabilities that followed from the links' lengths, and no longer do."""
    notes = [sources.notes.get(name) for name in sources.columns]
    if not notes or not all(each and each.follows_lengths for each in notes):
        return None
    known = [net.estimates, *(Estimates(**each.estimates) for each in notes if each)]
    if not (edited := unlike_their_lengths(net, known)):
        return None
    return (
        f"The probability of {counted(len(edited), 'link')} was estimated from a length that it no "
        f"longer matches: {some(sorted(edited))}. The stored one is used. Remove probability to "
        "have it estimated again, or remove probability_source to keep it."
    )


def unlike_their_lengths(net: Network, known: Iterable[Estimates]) -> list[str]:
    """The links that are said to be estimated from length, but by none of these estimates."""
    links = net.links
    if "length" not in links.probability_source:
        return []
    unlike = np.array([source == "length" for source in links.probability_source])
    for estimates in set(known):
        expected = estimates.from_length(links.length_km, links.mttr_hours)
        unlike &= np.abs(links.probability - expected) > 1e-12
    return [links.ids[link] for link in np.flatnonzero(unlike)]
