"""SQL databases, through SQLAlchemy: the user's queries, in one read-only transaction."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, exc, make_url

from graphrel.errors import GraphrelError, InputError, ServerError
from graphrel.inventory.formats.spreadsheet import ROWS_AT_A_TIME
from graphrel.inventory.formats.urls import without_secrets
from graphrel.inventory.tables.reading import KINDS, Kind, Reading, Records
from graphrel.inventory.tables.standard import standard_table
from graphrel.network.table import Table

_CONNECT_SECONDS = 10
_PLACE_PARAMETERS = ("host", "port", "dbname", "service", "unix_socket")  # others may be secret
_DRIVER_PACKAGES = {
    "psycopg": "'psycopg[binary]'",
    "psycopg2": "psycopg2-binary",
    "MySQLdb": "mysqlclient",
}
_MYSQL = [
    "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
    "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
]
# How each database begins a transaction that sees one moment and can change nothing.
_BEGIN_READING = {
    "postgresql": ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"],
    "sqlite": ["PRAGMA query_only = ON", "BEGIN"],
    "mysql": _MYSQL,
    "mariadb": _MYSQL,
    "oracle": ["SET TRANSACTION READ ONLY"],
}


def read_sql(address: str | Path, reading: Reading) -> tuple[str, Records]:
    """The database's name without credentials, and its records."""
    url = _sqlite_url(address) if isinstance(address, Path) else _parse(address)
    name = _name(url)
    if "links" not in reading.parts:
        raise InputError(
            f"{name} needs a query for its links, as in "
            '--links "SELECT a_end AS source, z_end AS target, availability FROM circuits".'
        )

    def reason(error: Exception) -> str:
        hidden = [url.normalized_query[key] for key in url.query if key not in _PLACE_PARAMETERS]
        secrets = [url.password, *(value for values in hidden for value in values)]
        return without_secrets(getattr(error, "orig", None) or error, secrets)

    engine = _engine(url, name, reason)
    try:
        # Leaving the block rolls back: nothing is ever committed.
        with engine.connect().execution_options(no_parameters=True) as connection:
            for statement in _BEGIN_READING.get(engine.name, []):
                connection.exec_driver_sql(statement)
            tables = {
                kind: _fetch(connection, kind, reading.parts.pop(kind), reason)
                for kind in KINDS
                if kind in reading.parts
            }
    except (exc.SQLAlchemyError, TypeError, ValueError) as error:  # drivers check the URL, too
        raise ServerError(
            f"Cannot read {name}: {reason(error)}. Check the URL, the password and the server."
        ) from None
    if engine.name not in _BEGIN_READING:
        reading.warnings.append(
            f"graphrel cannot make a transaction read-only on {engine.name}, and rolled it back "
            "instead. Use an account that can only read."
        )
    return name, Records(**{kind: standard_table(kind, tables[kind], reading) for kind in tables})


def _parse(address: str) -> URL:
    try:
        url = make_url(address)
    except (exc.ArgumentError, ValueError):
        url = None
    is_file = url is not None and url.get_backend_name() == "sqlite"
    # With a bare @ in it, part of a password would pass for the host and be shown.
    if url is None or (not is_file and "@" in f"{url.host}{url.database}"):
        raise InputError(
            "Cannot make sense of the source's URL. Write it as in "
            "postgresql://user:${PASSWORD}@host:5432/database, with the password in that variable."
        )
    if url.drivername == "postgres":
        return url.set(drivername="postgresql")
    return _sqlite_url(Path((url.database or "").removeprefix("file:"))) if is_file else url


def _sqlite_url(path: Path) -> URL:
    if not path.is_file():  # SQLite would create it
        raise InputError(f"There is no SQLite file {path}. Check the path.")
    return URL.create("sqlite", database=str(path.resolve()))


def _name(url: URL) -> str:
    if url.drivername == "sqlite":
        return str(url.database)
    place = {key: value for key, value in url.query.items() if key in _PLACE_PARAMETERS}
    return str(
        URL.create(url.get_backend_name(), None, None, url.host, url.port, url.database, place)
    )


def _engine(url: URL, name: str, reason: Callable[[Exception], str]) -> Engine:
    backend = url.get_backend_name()
    try:
        if backend == "sqlite":
            url = url.set(database=f"file:{quote(name)}", query={"mode": "ro", "uri": "true"})
        elif url.get_driver_name() in ("psycopg", "psycopg2", "mysqldb", "pymysql"):
            url = url.set(query={"connect_timeout": str(_CONNECT_SECONDS), **url.query})
        return create_engine(url, poolclass=NullPool)
    except ImportError as error:
        package = _DRIVER_PACKAGES.get(str(error.name), error.name or "its package")
        raise InputError(f"{name} needs its database's driver: pip install {package}") from None
    except (exc.ArgumentError, ValueError) as error:
        raise InputError(
            f"Cannot use {name}: {reason(error)}. A URL begins with a database's name in "
            "SQLAlchemy, such as postgresql://, or with https:// for NetBox."
        ) from None


def _fetch(
    connection: Connection, kind: Kind, query: str, reason: Callable[[Exception], str]
) -> Table:
    origin = f"The --{kind} query"
    try:
        result = connection.exec_driver_sql(query)
        if not result.returns_rows:
            raise InputError(f"{origin} returns no rows. Give a SELECT.")
        columns: dict[str, list[Any]] = {}
        for name in list(result.keys()):
            if name in columns:
                raise InputError(f"{origin} has two columns named {name!r}. Rename one with AS.")
            columns[name] = []
        for rows in result.partitions(ROWS_AT_A_TIME):
            for column, cells in zip(columns.values(), zip(*rows, strict=True), strict=True):
                column.extend(map(_cell, cells))
    except exc.DBAPIError as error:
        kind_of_error: type[GraphrelError] = InputError
        # SQLite calls a mistake in a query operational, too.
        is_operational = (
            isinstance(error, exc.OperationalError) and connection.engine.name != "sqlite"
        )
        if error.connection_invalidated or is_operational:
            kind_of_error = ServerError
        raise kind_of_error(f"{origin} failed: {reason(error)}.") from None
    return Table(origin, columns)


def _cell(value: Any) -> Any:
    if type(value) is list:
        return list(map(_cell, value))
    if type(value) is Decimal:
        return int(value) if value.is_finite() and value == int(value) else float(value)
    return value.strip() if type(value) is str else value  # CHAR(n) is padded
