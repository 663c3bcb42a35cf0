"""What the (:Network) node remembers of each source that was synced into it."""

import json
import os
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from graphrel.errors import InputError, nearest
from graphrel.passwords import hidden
from graphrel.store.locking import Header


@dataclass(frozen=True)
class Notes:
    """What a source's last sync knew, and the graph's items cannot tell."""

    place: str = ""  # its path or URL, which --source-name would hide
    estimates: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    skipped: dict[str, int] = field(default_factory=dict)
    settled: list[str] = field(
        default_factory=list
    )  # columns that --keep took from the status rule
    follows_lengths: bool = True  # each probability that is said to follow from a length did


class Sources:
    """An item's `synced_by` holds positions in `names`: a small number is stored inline."""

    def __init__(self, header: Header) -> None:
        self.names: list[str] = list(header.get("sources", []))
        # Source -> kind -> the properties that it brought.
        self.columns: dict[str, dict[str, list[str]]] = json.loads(
            header.get("source_columns", "{}")
        )
        stored = json.loads(header.get("source_notes", "{}"))
        self.notes = {name: Notes(**notes) for name, notes in stored.items()}

    def as_header(self) -> Header:
        notes = {name: asdict(each) for name, each in self.notes.items()}
        return {
            "sources": self.names,
            "source_columns": json.dumps(self.columns, sort_keys=True),
            "source_notes": json.dumps(notes, sort_keys=True),
        }

    def gathered(self, field_name: str) -> list[str]:
        """The warnings, the doubts or the settled columns of all sources."""
        lists = (getattr(notes, field_name) for notes in self.notes.values())
        return list(dict.fromkeys(each for listed in lists for each in listed))

    @property
    def skipped(self) -> Counter[str]:
        return sum((Counter(notes.skipped) for notes in self.notes.values()), Counter[str]())

    @property
    def link_keys(self) -> set[str]:
        """The links' properties that any source has brought."""
        return {key for kinds in self.columns.values() for key in kinds.get("link", ())}

    @property
    def places(self) -> tuple[str, ...]:
        noted = (notes.place for notes in self.notes.values())
        return tuple(dict.fromkeys([*self.columns, *noted]))

    def estimates(self, owners: Collection[int] | None = None) -> dict[str, float]:
        """Of these sources or of all. Where they differ, the source that came first decides."""
        merged: dict[str, float] = {}
        for at, name in enumerate(self.names):
            if name in self.notes and (owners is None or at in owners):
                merged = self.notes[name].estimates | merged
        return merged

    def enter(self, name: str) -> str:
        """The name under which this source is known, now that it is among `names`."""
        if name in self.names:
            return name
        for at, known in enumerate(self.names):
            if known in self.columns and self._is_same(known, name):
                if Path(known).is_absolute() and known != os.path.realpath(known):
                    return known  # through a symbolic link, which outlasts what it points to
                self.names[at], self.columns[name] = name, self.columns.pop(known)
                self.notes.pop(known, None)
                return name
        self.names.append(name)
        return name

    def merge_into(self, name: str, patterns: Iterable[str]) -> set[int]:
        """Forget the sources that `name` replaces, and return their positions."""
        replaced = set()
        for pattern in patterns:
            spellings = (pattern, os.path.normpath(Path(pattern).absolute()))
            matches = [known for known in self.names if known in spellings] or [
                known for known in self.names if any(fnmatchcase(known, each) for each in spellings)
            ]
            if not matches:
                raise InputError(
                    f"--replaces: the network has no source {hidden(pattern)!r}. "
                    + nearest(pattern, set(self.names) - {name})
                )
            replaced |= set(matches) - {name}
        own = self.columns.setdefault(name, {})
        for known in replaced:
            self.notes.pop(known, None)
            for kind, keys in self.columns.pop(known, {}).items():
                own[kind] = sorted({*own.get(kind, ()), *keys})
        return set(map(self.names.index, replaced))

    def _is_same(self, known: str, name: str) -> bool:
        if Path(known).is_absolute() and Path(name).is_absolute():
            return os.path.realpath(known) == os.path.realpath(name)
        # Format 1, which has no notes, left out of a URL the part that tells databases apart.
        return "://" in name and known not in self.notes and known == name.partition("#")[0]


def owners_of(synced_by: Any) -> list[int]:
    return synced_by if isinstance(synced_by, list) else []
