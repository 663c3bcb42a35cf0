"""Where divisible work runs: in this process, in several, or on a Dask cluster."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager

import click

from graphrel.cli._options import bundle
from graphrel.errors import InputError, ServerError, require_extra

_CONNECT_SECONDS = 10


@contextmanager
def open_executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if jobs is not None and scheduler is not None:
        raise InputError("Pass --jobs for this machine or --scheduler for a cluster, not both.")
    if scheduler is not None:
        yield from _on_cluster(scheduler)
    elif jobs is not None and jobs > 1:
        yield from _in_processes(jobs)
    else:
        yield None


def _in_processes(jobs: int) -> Iterator[Executor]:
    # A fork would copy the driver's sockets and the progress bar's thread.
    pool = ProcessPoolExecutor(jobs, mp_context=multiprocessing.get_context("spawn"))
    try:
        yield pool
    except BrokenExecutor:
        raise ServerError("A worker process died. Try fewer --jobs.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(scheduler: str) -> Iterator[Executor]:
    require_extra("distributed", extra="dask", package="'dask[distributed]'", purpose="--scheduler")
    from distributed import Client

    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
        client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ServerError(
            f"No Dask cluster with a worker answers at {scheduler}: {error}. Check --scheduler."
        ) from None
    with client:
        yield client.get_executor(pure=False)


# The command gets `executor`, a context manager that gives an Executor, or None for this process.
executor_options = bundle(
    "executor",
    open_executor,
    [
        click.Option(["--jobs"], type=click.IntRange(1), help="Processes to use on this machine."),
        click.Option(["--scheduler"], metavar="ADDRESS", help="A Dask scheduler to use."),
    ],
)
