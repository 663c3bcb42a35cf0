"""What all analysis commands share: get the network, analyse, print, write back."""

import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import graphrel
from graphrel.cli.options import Callback, Server, bundle, given, server_options, subgraph_options
from graphrel.cli.reading_options import file_options
from graphrel.errors import InputError
from graphrel.network import Network
from graphrel.network.probability import Estimates
from graphrel.report.terminal import remark, say, say_json, warn
from graphrel.result import Result

if TYPE_CHECKING:
    from graphrel.store.write import WriteReceipt

Show = Callable[[Network, Result], None]


@dataclass(frozen=True)
class Output:
    """Where a result goes."""

    name: str | None
    no_write: bool
    as_json: bool


@dataclass(frozen=True)
class Job:
    """An analysis command's shared arguments."""

    network: str
    output: Output
    server: Server
    subgraph: dict[str, Any]
    reading: dict[str, Any]
    shared: dict[str, Any]

    def run(self, function: Callable[..., Result], show: Show, **options: Any) -> None:
        """Answer with `function`, given the options that the user typed."""
        options = given(**options) | self.shared
        if "time_limit" not in inspect.signature(function).parameters:
            options.pop("time_limit", None)  # it cannot run long
        if is_path(self.network):
            self._answer(self._read(), function, show, options)
            return
        if only_files := {
            key: self.reading[key] for key in self.reading.keys() - vars(Estimates())
        }:
            raise InputError(f"{_flags(only_files)} is for files. Pass it to graphrel sync.")
        with self.server.connect() as store:
            name = None if self.output.no_write else self.output.name
            if name is not None:
                store.check_result_name(self.network, name)
            net = store.load(self.network, **self.subgraph, **self.reading)
            result = self._answer(net, function, show, options)
            if not self.output.no_write:
                show_written(store.write(self.network, result, name=name), self.output.as_json)

    def _read(self) -> Network:
        if self.subgraph:
            raise InputError(
                f"{_flags(self.subgraph)} needs a stored network. "
                f"First run: graphrel sync NAME {self.network}"
            )
        return graphrel.read(self.network, **self.reading)

    def _answer(
        self, net: Network, function: Callable[..., Result], show: Show, options: dict[str, Any]
    ) -> Result:
        with native_output_to_stderr():
            result = function(net, **options)
        show_result(result, lambda: show(net, result), self.output.as_json)
        return result


def is_path(network: str) -> bool:
    return "/" in network or os.sep in network or bool(Path(network).suffix) or network == "."


def show_result(result: Result, show: Callable[[], None], as_json: bool) -> None:
    if as_json:
        say_json(result.to_dict())
    else:
        show()
    warn(result.warnings)


def show_written(receipt: "WriteReceipt", as_json: bool) -> None:
    tell = remark if as_json else say
    if receipt.stale:
        warn(["The network changed during the analysis, so the result was written as stale."])
    tell(f"\n{receipt}. Read it with:")
    tell(receipt.query)


def _flags(options: dict[str, Any]) -> str:
    return " with ".join(f"--{name.replace('_', '-')}" for name in options)


@contextmanager
def native_output_to_stderr() -> Iterator[None]:
    """HiGHS prints to the process's stdout, which would corrupt --json."""
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(stdout, 1)
        os.close(stdout)


output_options = bundle(
    "output",
    Output,
    [
        click.Option(["--name"], help="Name of the stored result. [default: the analysis's]"),
        click.Option(["--no-write"], is_flag=True, help="Do not write the result to Neo4j."),
        click.Option(["--json", "as_json"], is_flag=True, help="Print the result as JSON."),
    ],
)
_shared_options = bundle(
    "shared",
    given,
    [
        click.Option(
            ["--fail"], metavar="ID", multiple=True, help="Take this link, site or group as down."
        ),
        click.Option(
            ["--time-limit"],
            metavar="SECONDS",
            type=float,
            help="Then answer with what is known, and its bounds.",
        ),
    ],
)


def analysis_command(callback: Callback) -> Callback:
    """Add the shared options, and pass them with the NETWORK argument as `job`."""

    @wraps(callback)
    def with_job(**values: Any) -> None:
        job = Job(**{field: values.pop(field) for field in Job.__annotations__})
        callback(job, **values)

    command: Callback = with_job
    for add in (server_options, file_options, subgraph_options, output_options):
        command = add(command)
    return _shared_options(command)
