"""The Cypher files, and the one place where a user's name becomes part of a statement."""

import re
from functools import cache
from pathlib import Path

from graphrel.errors import InputError

_PACKAGE = Path(__file__).parents[1]
# A wheel has the folder inside the package, and a checkout has it beside the package.
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"

_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}")
# Doubling backticks would not do: Cypher reads \u0060 as a backtick before it looks for the end.
_UNQUOTABLE = re.compile(r"[`\\\x00-\x1f]")


def statement(path: str, /, **fragments: str) -> str:
    """The text of cypher/PATH.cypher, with each {{placeholder}} filled in."""
    return _PLACEHOLDER.sub(lambda placeholder: fragments[placeholder[1]], _text(path))


def statements_in(folder: str) -> dict[str, str]:
    names = sorted(path.stem for path in (FOLDER / folder).glob("*.cypher"))
    return {name: _text(f"{folder}/{name}") for name in names}


def is_quotable(name: str) -> bool:
    return bool(name) and not _UNQUOTABLE.search(name)


def quoted(name: str) -> str:
    """A label, relationship type or property name as Cypher text.

    >>> quoted("Router"), quoted("edge router")
    ('Router', '`edge router`')
    """
    if not is_quotable(name):
        raise InputError(f"The name {name!r} is empty or has a backtick or a backslash. Rename it.")
    return name if re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) else f"`{name}`"


@cache
def _text(path: str) -> str:
    return (FOLDER / f"{path}.cypher").read_text(encoding="utf-8")
