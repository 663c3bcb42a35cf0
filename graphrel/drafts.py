"""The one way to write a file: as a draft, which takes the file's place once it is whole."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from graphrel.errors import writing_to


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A free path of the same name, for a file or a folder of files. A failure leaves `path` be.

    A symbolic link stays one, a file keeps its permissions, and a folder keeps its other files.
    """
    with writing_to(path):
        target = path.resolve()
        beside = target if target.is_dir() else target.parent  # on the same file system
        with tempfile.TemporaryDirectory(dir=beside, prefix=".graphrel-") as scratch:
            draft = Path(scratch, path.name or "draft")
            yield draft
            if draft.is_dir() and target.is_dir():
                for file in list(draft.iterdir()):
                    _put(file, (target / file.name).resolve())
            else:
                _put(draft, target)


def _put(draft: Path, target: Path) -> None:
    if target.is_file():
        shutil.copymode(target, draft)
    draft.replace(target)
