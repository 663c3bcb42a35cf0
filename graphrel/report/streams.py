"""Stdout and stderr as they really are: closed early, on a full disk, or in a legacy encoding."""

import os
import sys
from contextlib import suppress
from errno import EINVAL, EPIPE
from typing import TextIO

from graphrel.errors import InputError

_READER_LEFT = (EPIPE, EINVAL) if sys.platform == "win32" else (EPIPE,)
_PLAIN_TWINS = {"–": "-", "−": "-", "…": "...", "’": "'", "“": '"', "”": '"', "×": "x", "→": "->"}


def encodable(text: str, stream: TextIO | None) -> str:
    """The text, with a plain twin or else an escape for each letter that the stream cannot take."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    with suppress(UnicodeEncodeError):
        text.encode(encoding)
        return text
    twins = {
        ord(sign): twin
        for sign, twin in _PLAIN_TWINS.items()
        if not sign.encode(encoding, "ignore")
    }
    return text.translate(twins).encode(encoding, "backslashreplace").decode(encoding)


class Tolerant:
    """A stream whose reader may leave, as `head` does, while the command finishes its work.

    Any other refusal of stdout is an error, since the answer is lost. The stream is None if it was
    closed from the start.
    """

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        self.encoding = getattr(stream, "encoding", None) or "utf-8"

    def write(self, text: str) -> None:
        if self._stream is None:
            return
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self._discard_the_rest()
            if error.errno not in _READER_LEFT and self._stream is sys.stdout:
                raise InputError(f"Cannot write the output: {error.strerror}.") from None

    def flush(self) -> None:
        """Each write has done so."""

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        return -1 if self._stream is None else self._stream.fileno()

    def _discard_the_rest(self) -> None:
        """Or Python would fail again on what is left in the buffer, as it exits."""
        with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), self.fileno())
