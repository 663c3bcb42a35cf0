"""graphrel sources and graphrel core: where to put servers, and which links to make safe."""

from typing import Any

import click

import graphrel
from graphrel.cli.job import Job, analysis_command
from graphrel.cli.questions.shared_options import weight_option

OBJECTIVES = ("sum", "min")
MODELS = ("superior", "united", "standby", "rerouted")


@click.command()
@click.argument("network")
@click.option("-k", type=int, metavar="K", help="How many, the fixed ones included. [default: 2]")
@click.option(
    "--objective",
    type=click.Choice(OBJECTIVES),
    help="Raise the expected number of sites reached, or the least reach. [default: sum]",
)
@click.option(
    "--model",
    type=click.Choice(MODELS),
    help="A site uses its best source (superior), any source by fixed routes (united), any of the "
    "K best single sources (standby), or any source over any links that work (rerouted). "
    "[default: superior]",
)
@click.option(
    "--candidate",
    "candidates",
    metavar="SITE",
    multiple=True,
    help="A site where a source may stand; repeat it. [default: all]",
)
@click.option("--fixed", metavar="SITE", multiple=True, help="A source that exists; repeat it.")
@weight_option
@analysis_command
def sources(job: Job, **options: Any) -> None:
    """Place servers where they reach the most sites.

    A search stops after 60 s, unless --time-limit says otherwise.

    \b
    Example:
      graphrel sources demo -k 3 --model rerouted
      graphrel sources demo -k 2 --model united --weight customers
      graphrel sources demo -k 3 --fixed Berlin --objective min --name servers
    """
    job.run(graphrel.reliable_sources, **options)


@click.command()
@click.argument("network")
@click.option("--leaves", type=int, metavar="K", required=True, help="Exactly so many; 2 or more.")
@click.option(
    "--diameter", type=int, metavar="L", required=True, help="The most links from end to end."
)
@weight_option
@analysis_command
def core(job: Job, **options: Any) -> None:
    """Find the subtree that, made safe, reaches the most sites.

    \b
    Example:
      graphrel core demo --leaves 3 --diameter 4 --weight customers
    """
    job.run(graphrel.tree_core, **options)
