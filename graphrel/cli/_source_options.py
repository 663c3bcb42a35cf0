"""The options that say how a source is read. Each is a keyword of `graphrel.read`."""

import click

from graphrel.cli._options import bundle, given
from graphrel.probability import CUTS_PER_1000_KM, REPAIR_HOURS

_ESTIMATES = [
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
]


file_options = bundle("reading", given, _ESTIMATES)  # for an analysis of a file
source_options = bundle("reading", given, _ESTIMATES)  # for sync
