"""graphrel window route | bfs | chain."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from decimal import Decimal, InvalidOperation
from functools import wraps
from pathlib import Path
from typing import Any, get_args

import click

from graphrel.analyses.windows.chain_window import chain_window
from graphrel.analyses.windows.route_window import route_window
from graphrel.analyses.windows.stabilizing_window import Method, stabilizing_window
from graphrel.cli.executors import executor_options
from graphrel.cli.job import (
    Job,
    Output,
    analysis_command,
    output_options,
    show_result,
    show_written,
)
from graphrel.cli.options import Decorator, Server, given, server_options
from graphrel.errors import InputError, counted
from graphrel.network import Network
from graphrel.network.probability import REPAIR_HOURS
from graphrel.report.curve import show_curve
from graphrel.report.plot import check_plot_path, plot_curves
from graphrel.report.terminal import remark, say
from graphrel.result import Result


def _probability(text: str) -> float:
    """A number, or a percentage such as 99.99%."""
    try:
        return float(Decimal(text[:-1]) / 100 if text.endswith("%") else text)
    except (ValueError, InvalidOperation):
        raise ValueError(f"{text!r} is not a probability such as 0.999 or 99.9%.") from None


def _plot_path(text: str) -> Path:
    check_plot_path(Path(text))
    return Path(text)


def _curve_options(default_window: int) -> Decorator:
    window = click.option(
        "--window", type=int, metavar="W", help=f"Retries to show. [default: {default_window}]"
    )
    target = click.option(
        "--target",
        "target_availability",
        type=_probability,
        metavar="P",
        help="Find the least window with this availability, such as 99.99%.",
    )
    plot = click.option("--plot", type=_plot_path, metavar="FILE", help="Draw an .svg or a .png.")
    return lambda command: window(target(plot(command)))


_at_option = click.option(
    "--at",
    type=int,
    metavar="K",
    help="First attempt K steps after the start, not in the long run.",
)


@click.group()
def window() -> None:
    """Find what retrying buys, and how long it is worth waiting.

    The availability with a window of W is the chance that the first attempt or one of the next W
    succeeds.

    \b
    Example:
      graphrel window route demo Berlin Munich --target 99.99%
    """


@window.command()
@click.argument("network")
@click.argument("source", metavar="FROM")
@click.argument("target", metavar="TO")
@click.option("--interval-hours", type=float, help="Time between attempts. [default: 1]")
@click.option(
    "--default-mttr-hours",
    type=float,
    help=f"For what has no mttr_hours. [default: --repair-hours, else {REPAIR_HOURS:g}]",
)
@_curve_options(24)
@analysis_command
def route(job: Job, plot: Path | None, **options: Any) -> None:
    """Retry over the most reliable route, while its failures are repaired.

    \b
    Example:
      graphrel window route demo Berlin Munich --interval-hours 2 --target 99.99%
    """
    if options["default_mttr_hours"] is None:
        options["default_mttr_hours"] = job.reading.get("repair_hours")

    @wraps(route_window)
    def analyse(net: Network, **options: Any) -> Result:
        result = route_window(net, **options)
        label = f"attempts {result.options['interval_hours']:g} h apart"
        _draw(plot, _route_title(net, result), {label: result})
        return result

    job.run(analyse, show_route_window, **options)


@window.command()
@click.argument("network")
@click.option("--root", required=True, metavar="SITE", help="The root of the spanning tree.")
@click.option(
    "--fault-probability", type=_probability, metavar="P", help="In each step. [default: 0.01]"
)
@_curve_options(30)
@click.option(
    "--compare",
    type=_probability,
    metavar="P",
    multiple=True,
    help="Add the curve of another fault probability to the plot.",
)
@_at_option
@click.option("--method", type=click.Choice(get_args(Method)), help="[default: auto]")
@click.option("--runs", type=int, help="Of a simulation. [default: 30000]")
@click.option("--seed", type=int, help="Of a simulation. [default: 0]")
@executor_options
@analysis_command
def bfs(
    job: Job,
    plot: Path | None,
    compare: Sequence[float],
    executor: AbstractContextManager[Executor | None],
    **options: Any,
) -> None:
    """Retry a self-stabilising spanning tree protocol, which faults scramble.

    \b
    Example:
      graphrel window bfs demo --root Berlin --fault-probability 0.0005 --window 1000
    """
    if compare and plot is None:
        raise InputError("--compare adds curves to a plot. Pass --plot FILE too.")

    @wraps(stabilizing_window)
    def analyse(net: Network, **options: Any) -> Result:
        with executor as pool:
            results = [stabilizing_window(net, **options, executor=pool)]
            for other in compare:
                options |= {"fault_probability": other, "target_availability": None}
                results.append(stabilizing_window(net, **options, executor=pool))
        _draw(plot, _bfs_title(net, results[0]), {_faults(each): each for each in results})
        return results[0]

    job.run(analyse, show_bfs_window, **options)


@window.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--up", required=True, multiple=True, metavar="STATE", help="Repeat for each one.")
@_curve_options(30)
@_at_option
@click.option("--start", metavar="STATE", help="For --at. [default: the first --up]")
@click.option("--time-limit", type=float, metavar="SECONDS", help="[default: 60]")
@click.option("--encoding", help="Of the file, such as cp1250. [default: detected]")
@click.option("--network", metavar="NAME", help="Write the result under this stored network.")
@output_options
@server_options
def chain(
    file: Path,
    plot: Path | None,
    encoding: str | None,
    network: str | None,
    output: Output,
    server: Server,
    **options: Any,
) -> None:
    """Retry any system that is given as a Markov chain.

    FILE has the columns from, to and probability; or it is a matrix, with the states' names in its
    first row and its first column.

    \b
    Example:
      graphrel window chain transitions.csv --up working --up degraded
    """
    from graphrel.inventory.formats.transitions import read_transitions

    def answer() -> Result:
        transitions, warnings = read_transitions(file, encoding)
        result = chain_window(transitions, **given(**options))
        result.warnings.extend(warnings)
        title = f"{file.name}, {counted(len(transitions), 'state')}, {_when(result)}"
        _draw(plot, title, {"attempts one step apart": result})
        show_result(result, lambda: show_curve(title, result), output.as_json)
        return result

    if network is None and output.name is not None:
        raise InputError("--name is for a stored result. Say where with --network NAME.")
    if network is None or output.no_write:
        answer()
        return
    with server.connect() as store:
        store.check_result_name(network, output.name or "window_chain")
        show_written(store.write(network, answer(), name=output.name), output.as_json)


def show_route_window(net: Network, result: Result) -> None:
    hours = result.options["interval_hours"]
    show_curve(f"{_route_title(net, result)}, attempts {hours:g} h apart", result)
    say(f"\nRoute: {' – '.join(map(net.site_title, result.sites))}")


def show_bfs_window(net: Network, result: Result) -> None:
    show_curve(f"{_bfs_title(net, result)}, {_faults(result)}", result)


def _route_title(net: Network, result: Result) -> str:
    source, target = (net.site_title(result.sites[end]) for end in (0, -1))
    return f"Route from {source} to {target}"


def _bfs_title(net: Network, result: Result) -> str:
    size, root = len(result.site_figures["distance"]), net.site_title(result.sites[0])
    return f"Self-stabilising BFS of {size:,} sites from {root}, {_when(result)}"


def _faults(result: Result) -> str:
    return f"fault probability {result.options['fault_probability']:g}"


def _when(result: Result) -> str:
    at = result.options["at"]
    return "in the long run" if at is None else f"at step {at:,}"


def _draw(plot: Path | None, title: str, curves: dict[str, Result]) -> None:
    if plot is not None:
        plot_curves(plot, title, curves)
        remark(f"Drew {plot}.")


COMMANDS = [window]
