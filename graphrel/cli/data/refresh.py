"""graphrel refresh: compute stale results again."""

import click

from graphrel import jobs
from graphrel.cli.job import native_output_to_stderr
from graphrel.cli.options import Server, json_option, server_options
from graphrel.report.figures import certainty, headline
from graphrel.report.terminal import remark, say, say_json, warn


@click.command()
@click.argument("network")
@json_option
@server_options
def refresh(network: str, as_json: bool, server: Server) -> None:
    """Compute each stale result again, with its stored options.

    \b
    Example:
      graphrel refresh backbone
    """
    with server.connect() as store, native_output_to_stderr():
        outcomes = jobs.refresh(store, network)
    for outcome in outcomes:
        show_refreshed(outcome, as_json)
    if as_json:
        say_json([outcome.to_dict() for outcome in outcomes])
    elif not outcomes:
        say(f"No result of {network} is stale.")
    exit_with_worst(outcomes)


def show_refreshed(outcome: jobs.Refreshed, as_json: bool = False) -> None:
    name, old, new = outcome.name, outcome.before, outcome.after
    if new is None:
        remark(f"Error: {name} is still stale. {outcome.error}", "red")
        return
    if not as_json:
        say(f"Refreshed {name}: {headline(new)}, {certainty(new)}; was {headline(old)}")
    warn(f"{name}: {each}" for each in new.warnings if each not in old.warnings)


def exit_with_worst(outcomes: list[jobs.Refreshed]) -> None:
    codes = (outcome.error.exit_code for outcome in outcomes if outcome.error)
    click.get_current_context().exit(max(codes, default=0))
