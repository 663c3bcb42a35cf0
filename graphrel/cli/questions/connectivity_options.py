"""What the commands reliability, risks and mst share."""

import click

from graphrel.cli.options import bundle, given

terminal_option = click.option(
    "--terminal",
    "terminals",
    metavar="SITE",
    multiple=True,
    help="A site that must be up and joined to the others. [default: all but those in --fail]",
)
limit_options = bundle(
    "limits",
    given,
    [
        click.Option(["--memory-gib"], type=float, help="Then answer with bounds. [default: 2]"),
        click.Option(
            ["--tolerance"], type=float, help="Stop at bounds this close. [default: 0, exact]"
        ),
    ],
)
