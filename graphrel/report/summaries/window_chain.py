"""Retrying any Markov chain."""

from graphrel.errors import counted
from graphrel.network import Network
from graphrel.report.summaries.shared.windows import when, with_retries
from graphrel.report.summary import Summary
from graphrel.report.words import listed
from graphrel.result import Result


def summarise(net: Network, result: Result) -> Summary:
    options = result.options
    summary = Summary(
        f"Retrying a system of {counted(len(options['transitions']), 'state')}, {when(result)}",
        facts={"Up states": listed(map(str, options["up"]))},
    )
    return with_retries(result, summary, "this Markov chain is up")
