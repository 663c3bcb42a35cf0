"""Users' own Cypher, and the cookbook."""

import re
from collections.abc import Mapping
from typing import Any

from neo4j.graph import Node, Path, Relationship

from graphrel.errors import InputError, nearest
from graphrel.result import plain
from graphrel.store.database import Database
from graphrel.store.statements import statements_in


def cookbook() -> dict[str, str]:
    return statements_in("queries")


def parameters_of(cypher: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\$(\w+)", cypher)))


def run_query(
    database: Database, query: str, parameters: Mapping[str, Any], write: bool
) -> list[dict[str, Any]]:
    if re.fullmatch(r"[\w-]*", query):  # one word is never Cypher
        query = _recipe(query, parameters)
    # Not retried: a user's write may not be safe to repeat.
    with database.session(write=write) as session:
        return [_plain(dict(record)) for record in session.run(query, dict(parameters))]


def _recipe(name: str, parameters: Mapping[str, Any]) -> str:
    recipes = cookbook()
    if (cypher := recipes.get(name.replace("-", "_"))) is None:
        raise InputError(f"The cookbook has no query {name!r}. {nearest(name, recipes)}")
    if missing := [each for each in parameters_of(cypher) if each not in parameters]:
        raise InputError(f"{name} needs {' '.join(f'--param {each}=VALUE' for each in missing)}")
    return cypher


def _plain(value: Any) -> Any:
    """A node or a relationship becomes its properties, a path a list of those, a date text."""
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return _plain([value.start_node, *(item for step in steps for item in step)])
    if isinstance(value, Node | Relationship | dict):
        return {key: _plain(each) for key, each in value.items()}
    if type(value) is list:
        return list(map(_plain, value))
    return plain(value) if value is None or isinstance(value, str | int | float) else str(value)
