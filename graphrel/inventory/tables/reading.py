"""What every reader is given, and what it hands back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from graphrel.network.table import Table

Kind = Literal["links", "sites", "srlgs"]
KINDS: tuple[Kind, ...] = ("links", "sites", "srlgs")


class Records(NamedTuple):
    """A source's tables, with graphrel's column names."""

    links: Table
    sites: Table | None = None
    srlgs: Table | None = None


@dataclass
class Reading:
    """The user's choices for one read, and what the read has to tell them."""

    columns: Mapping[str, str] = field(default_factory=dict)  # "source" or "sites.id" -> header
    parts: dict[Kind, str] = field(default_factory=dict)  # a query, sheet or file; popped when used
    encoding: str | None = None
    decimal: str | None = None

    used_columns: set[str] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)
