"""What the commands reliability, risks and mst share."""

import click

from graphrel.cli.options import bundle, given
from graphrel.errors import counted, some
from graphrel.network import Network
from graphrel.report.figures import percent
from graphrel.report.terminal import say
from graphrel.result import Result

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


def terminals_in_words(net: Network, terminals: list[str]) -> str:
    if len(terminals) == len(net.sites):
        return f"all {counted(len(terminals), 'site')}"
    if len(terminals) > 5:
        return f"{len(terminals):,} of {len(net.sites):,} sites"
    return some(map(net.site_title, terminals))


def show_estimate(result: Result) -> None:
    if "estimate" in (details := result.details):
        lower, upper = (percent(1 - details[f"estimate_{end}"]) for end in ("lower", "upper"))
        confidence, samples = details["estimate_confidence"], details["estimate_samples"]
        say(
            f"Monte Carlo estimate, not certified: {lower} to {upper}, "
            f"with {confidence:.0%} confidence, from {samples:,} samples"
        )
