"""The command line: it parses, calls and prints.

A module lists its commands in `COMMANDS`.
"""

import pkgutil
from importlib import import_module
from typing import Any

import click

from graphrel.errors import GraphrelError
from graphrel.report.terminal import remark, showing_progress

_INTERRUPTED = 130  # as shells report Ctrl-C; click's 1 would mean that no answer exists


class _Graphrel(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with showing_progress():
                return super().invoke(ctx)
        except GraphrelError as error:
            remark(f"Error: {error}", "red")
            ctx.exit(error.exit_code)
        except KeyboardInterrupt:
            remark("Interrupted.")
            ctx.exit(_INTERRUPTED)


@click.group(cls=_Graphrel, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="graphrel")
def main() -> None:
    """Reliability analysis for networks kept in Neo4j.

    \b
    Example:
      graphrel demo
      graphrel sync backbone inventory/
      graphrel lightpath backbone Berlin Munich --name berlin_munich
    """


for _module in pkgutil.walk_packages(__path__, f"{__name__}."):
    for _command in getattr(import_module(_module.name), "COMMANDS", ()):
        main.add_command(_command)
