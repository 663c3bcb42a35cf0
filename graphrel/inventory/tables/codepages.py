"""A guess at the Windows code page of text that is not UTF-8."""

import re
from typing import NamedTuple

from graphrel.errors import some

# An inventory has too little prose for statistics, but its names are spelt in some alphabet.
# The first that spells them all wins.
_ALPHABETS = [
    ("cp1252", "äöüß"),  # German
    ("cp1252", "àâçéèêëîïôùûœ"),  # French
    ("cp1252", "áéíñóúü"),  # Spanish
    ("cp1252", "áâãàçéêíóôõú"),  # Portuguese
    ("cp1252", "àèéìòù"),  # Italian
    ("cp1252", "åäæöøé"),  # Nordic
    ("cp1254", "âçğ\u0131İîöşûü"),  # Turkish
    ("cp1252", "áðéíóúýþæö"),  # Icelandic
    ("cp1250", "ąćęłńóśźż"),  # Polish
    ("cp1250", "áčďéěíňóřšťúůýž"),  # Czech
    ("cp1250", "áäčďéíĺľňóôŕšťúýž"),  # Slovak
    ("cp1250", "áéíóöőúüű"),  # Hungarian
    ("cp1250", "ăâîşţ"),  # Romanian
    ("cp1250", "čćđšž"),  # Croatian and Slovene
    ("cp1252", "ßàáâãäåæçèéêëìíîïñòóôõöøùúûüœ"),  # Western Europe as a whole
    ("cp1250", "ßáäąčćďéęěíłľńňóöőřśšťúůüűýźżž"),  # Central Europe as a whole
]
_SIGNS = "\xa0€°µ²§×·«»„“”\u2018’–—…®©™"
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp936", "cp949", "cp950"]
_WORD = re.compile(rb"[A-Za-z\x80-\xff]++")


class Guess(NamedTuple):
    encoding: str
    examples: str  # words from which the user can tell whether it is right


def guess_code_page(data: bytes) -> Guess | None:
    """The likeliest code page, if the text has one.

    >>> guess_code_page("Poznań,Wrocław".encode("cp1250"))
    Guess(encoding='cp1250', examples='Poznań, Wrocław')
    """
    from charset_normalizer import from_bytes

    words = sorted(word for word in set(_WORD.findall(data)) if not word.isascii())
    texts = [word.decode(errors="replace") for word in words]
    if sum("\ufffd" not in text for text in texts) * 2 >= len(words):
        return None  # UTF-8 with a flaw
    high = bytes(byte for byte in set(b"".join(words)) if byte > 127)
    fitting = (
        encoding
        for encoding, letters in _ALPHABETS
        if set(high.decode(encoding, "replace")) <= {*letters, *letters.upper(), *_SIGNS}
    )
    encoding = next(fitting, None) if _are_latin(words) else None
    if encoding is None:
        pages = ["cp1252", "cp1250", "cp1257"] if _are_latin(words) else _OTHER_PAGES
        best = from_bytes(b" ".join(words), cp_isolation=pages, threshold=1).best()
        if best is None:
            return None
        encoding = best.encoding
    return Guess(encoding, some(word.decode(encoding, "replace") for word in words))


def _are_latin(words: list[bytes]) -> bool:
    """In a Latin script, most letters have no accent even in the words that have one."""
    letters = b"".join(word for word in words if len(word) > 2)
    return sum(byte < 128 for byte in letters) * 4 >= len(letters)
