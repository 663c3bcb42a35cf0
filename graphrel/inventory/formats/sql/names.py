"""A database's lasting name: all of its URL that tells it from others, and no secret."""

import re
from collections.abc import Iterator

from sqlalchemy import URL

_IN_THE_QUERY = ("host", "port", "dbname", "service", "unix_socket")
# These follow a #. Stored networks may know the source by what stands before it.
_AFTER_THE_HASH = frozenset(
    {"service_name", "sid", "dsn", "filedsn", "dbq", "data source"}
    | {"database", "db", "initial catalog", "catalog", "schema"}
    | {"server", "servername", "address", "addr", "hostaddr", "hostname", "instance"}
    | set(_IN_THE_QUERY)
)
_ODBC_SETTING = re.compile(r"([^=;]+)=\s*(\{(?:[^}]|\}\})*\}|[^;]*)")


def database_name(url: URL) -> str:
    """
    >>> from sqlalchemy import make_url
    >>> database_name(make_url("oracle+oracledb://me:secret@db:1521?service_name=north"))
    'oracle://db:1521#service_name=north'
    """
    if url.drivername == "sqlite":
        return str(url.database)
    query = {key: value for key, value in url.query.items() if key in _IN_THE_QUERY}
    name = str(
        URL.create(url.get_backend_name(), None, None, url.host, url.port, url.database, query)
    )
    places = sorted(f"{key}={value}" for key, value in _settings(url) if key in _AFTER_THE_HASH)
    return f"{name}#{'&'.join(places)}" if places else name


def secrets_in(url: URL) -> list[str | None]:
    """The password, and every setting that is not known to name a place."""
    return [url.password, *(value for key, value in _settings(url) if key not in _AFTER_THE_HASH)]


def _settings(url: URL) -> Iterator[tuple[str, str]]:
    """The URL's further parameters, with an ODBC connection string taken apart."""
    for parameter, texts in url.normalized_query.items():
        for text in () if parameter in _IN_THE_QUERY else texts:
            pairs = (
                _ODBC_SETTING.findall(text) if parameter == "odbc_connect" else [(parameter, text)]
            )
            for key, value in pairs:
                # Oracle's dsn may begin with user/password@.
                credentials, _, place = value.strip().strip("{}").rpartition("@")
                if credentials:
                    yield "password", credentials.rpartition("/")[2]
                yield key.strip().lower(), place
