"""A URL that is typed in the wrong place must not come back in a message with its password."""

import re

# A password may hold any character, @ and / too, so all up to the last @ is taken for one.
_AFTER_A_USER = re.compile(r"(\b[\w+]{2,}:/{0,3}[^\s:/]*:).*@")
_AS_A_PARAMETER = re.compile(
    r"((?:[?&;]|%3B)\w*(?:password|passwd|pwd|token|secret)(?:=|%3D))[^\s&'\"]+", re.IGNORECASE
)


def hidden(text: str) -> str:
    """The text with *** for each password in a URL.

    >>> hidden("postgresql://u:p@ss/w@db/noc?sslpassword=x"), hidden("links.csv")
    ('postgresql://u:***@db/noc?sslpassword=***', 'links.csv')
    """
    return _AS_A_PARAMETER.sub(r"\1***", _AFTER_A_USER.sub(r"\1***@", text))
