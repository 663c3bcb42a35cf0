"""graphrel query: Cypher, or a query from the cookbook."""

import json
from typing import Any

import click

from graphrel.cli.options import Server, json_option, server_options
from graphrel.errors import InputError
from graphrel.report.terminal import say, say_json, show_table

_ALWAYS_TEXT = ("network", "name")


@click.command()
@click.argument("cypher", metavar="[CYPHER | COOKBOOK_NAME]", required=False)
@click.option(
    "--param",
    "pairs",
    metavar="KEY=VALUE",
    multiple=True,
    help="A parameter. VALUE is JSON if it can be, else text; network and name are always text.",
)
@click.option("--write", is_flag=True, help="Allow the query to write.")
@json_option
@server_options
def query(
    cypher: str | None, pairs: tuple[str, ...], write: bool, as_json: bool, server: Server
) -> None:
    """Run Cypher, or a query from the cookbook. With neither, list the cookbook.

    \b
    Example:
      graphrel query route --param network=backbone --param name=berlin_munich
      graphrel query "MATCH (s:BerlinMunich) RETURN s.id"
    """
    if cypher is None:
        rows = _cookbook()
    else:
        parameters = dict(map(_parameter, pairs))
        with server.connect() as store:
            rows = store.query(cypher, parameters, write=write)
    if as_json:
        say_json(rows)
    elif rows:
        show_rows(rows)
    else:
        say("Done." if write else "No rows.")


def show_rows(rows: list[dict[str, Any]]) -> None:
    headers = [
        f">{name}" if all(isinstance(row[name], int | float | None) for row in rows) else name
        for name in rows[0]
    ]
    show_table(headers, [list(map(_cell, row.values())) for row in rows])


def _cell(value: Any) -> str | None:
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return ", ".join(value)
    if isinstance(value, float):
        short = f"{value:.10g}"
        return repr(value) if short == "1" else short  # never round up to certainty
    return value if isinstance(value, str | None) else json.dumps(value, ensure_ascii=False)


def _cookbook() -> list[dict[str, Any]]:
    from graphrel.store.query import cookbook, parameters_of

    return [
        {
            "query": name,
            "parameters": parameters_of(cypher),
            "shows": cypher.partition("\n")[0].removeprefix("// "),
        }
        for name, cypher in cookbook().items()
    ]


def _parameter(pair: str) -> tuple[str, Any]:
    key, equals, text = pair.partition("=")
    if not (key and equals):
        raise InputError(f"--param {pair} has no value. Write it as --param KEY=VALUE.")
    try:
        value = json.loads(text)
    except ValueError:
        return key, text
    is_too_large = isinstance(value, int) and abs(value) >= 2**63
    return key, text if key in _ALWAYS_TEXT or is_too_large else value
