"""Headers and keywords without what people vary: case, accents, spaces and punctuation."""

import re
import unicodedata

_ACCENTS = re.compile("[\u0300-\u036f]")
_BARRED = str.maketrans("øłđħı", "oldhi")  # Unicode does not take these apart


def folded(text: str) -> str:
    """Text without case or accents.

    >>> folded("Łódź")
    'lodz'
    """
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).translate(_BARRED)


def words(header: str) -> list[str]:
    """A header's words.

    >>> words("probFailure [%]")
    ['prob', 'failure', '%']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)
    return re.findall(r"[^\W_]+|%", folded(spaced))


def plain(header: str) -> str:
    """A name without case, accents, spaces or punctuation.

    >>> plain(" A-End ")
    'aend'
    """
    return "".join(words(header))


def spellings(names: str) -> frozenset[str]:
    """The plain form of each of these names, which spaces separate."""
    return frozenset(map(plain, names.split())) - {""}
