"""Only queries are sent to a database.

A read-only transaction is not enough: DROP or COMMIT can end it, and some servers have none.
"""

import re

from graphrel.errors import InputError

_READS = re.compile(
    r"[\s(]*(select|with|values|table|from|show|call|exec|execute|declare"
    r"|set\s+(local\s+)?(nocount|search_path))\b",
    re.IGNORECASE,
)
_INTO = re.compile(r"\binto\b", re.IGNORECASE)  # a new table, or a file on the server
_NAMES_AND_COMMENTS = r'"[^"]*"|`[^`]*`|--[^\n]*|/\*.*?\*/'
_NOT_CODE = re.compile(
    rf"\b[eE]'(?:[^'\\]|\\.)*'|'[^']*'|\$(\w*)\$.*?\$\1\$|\[[^\]']*\]|{_NAMES_AND_COMMENTS}",
    re.DOTALL,
)
_NOT_CODE_IN_MYSQL = re.compile(rf"'(?:[^'\\]|\\.)*'|#[^\n]*|{_NAMES_AND_COMMENTS}", re.DOTALL)


def check_query(origin: str, query: str, *, is_mysql: bool = False) -> None:
    """Refuse text with a statement that is no query.

    >>> check_query("The query", "SELECT 'a; drop' AS into_site; -- the end")
    """
    code = (_NOT_CODE_IN_MYSQL if is_mysql else _NOT_CODE).sub(" ", query)
    for statement in [each for each in code.split(";") if each.strip()] or [""]:
        if not _READS.match(statement) or _INTO.search(statement):
            raise InputError(
                f"{origin} holds something other than a query, and graphrel's access is "
                "read-only, so nothing was run. Give one SELECT, without INTO."
            )
