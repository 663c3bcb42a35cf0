"""The options that say how a source is read. Each is a keyword of `graphrel.read`."""

from typing import Any

import click

from graphrel.cli.options import bundle, given
from graphrel.errors import InputError
from graphrel.network.probability import CUTS_PER_1000_KM, REPAIR_HOURS

_FOR_FILES = [
    click.Option(
        ["--default-probability"], type=float, metavar="P", help="For links that have none."
    ),
    click.Option(
        ["--cuts-per-1000-km"],
        type=float,
        help=f"Cuts a year, for estimates from length. [default: {CUTS_PER_1000_KM:g}]",
    ),
    click.Option(
        ["--repair-hours"],
        type=float,
        help=f"Time to repair a cut, for estimates from length. [default: {REPAIR_HOURS:g}]",
    ),
    click.Option(
        ["--column"],
        metavar="COLUMN=HEADER",
        multiple=True,
        help='Your name for a column: source="Site A", sites.id=Code.',
    ),
    click.Option(["--encoding"], help="Of text files, such as cp1250. [default: detected]"),
    click.Option(
        ["--decimal"], type=click.Choice([".", ","]), help="The decimal mark. [default: detected]"
    ),
]
_PARTS = [
    click.Option([f"--{kind}"], metavar="PART", help=f"The SQL query, sheet or file with {what}.")
    for kind, what in [("links", "the links"), ("sites", "the sites"), ("srlgs", "the groups")]
]


def _keywords(column: tuple[str, ...], **values: Any) -> dict[str, Any]:
    columns = {}
    for pair in column:
        name, equals, header = pair.partition("=")
        if not equals or name in columns:
            raise InputError(f'--column {pair}: name each column once, as in source="Site A".')
        columns[name] = header
    return given(**values, columns=columns or None)


file_options = bundle("reading", _keywords, [*_FOR_FILES, *_PARTS])  # for an analysis of a file
source_options = file_options  # for sync
