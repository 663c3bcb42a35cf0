"""A guess at the code page of text that is not UTF-8."""

import re
from typing import NamedTuple

from graphrel.errors import some

_WINDOWS = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 936, 949, 950)]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


class Guess(NamedTuple):
    encoding: str
    examples: str  # words from which the user can tell whether it is right


def guess_code_page(data: bytes) -> Guess | None:
    from charset_normalizer import from_bytes

    words = sorted({word for word in _WORD.findall(data) if not word.isascii()})
    best = from_bytes(data, cp_isolation=_WINDOWS).best()
    if best is None:
        return None
    return Guess(best.encoding, some(word.decode(best.encoding, "replace") for word in words))
