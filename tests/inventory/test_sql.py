"""SQL sources, on SQLite and on a real PostgreSQL."""

import traceback

import pytest
import sqlalchemy
from inventories import contents, example_rows

import graphrel as gr
from graphrel import errors
from graphrel.examples import GERMANY
from graphrel.inventory.formats import sql

TABLES = {
    "links": "id TEXT, a_end CHAR(20), z_end TEXT, cost INTEGER, length_km NUMERIC, "
    "mtbf_hours FLOAT, mttr_hours FLOAT, srlgs TEXT",
    "sites": "id TEXT, latitude NUMERIC(8, 5), longitude FLOAT, customers NUMERIC",
    "srlgs": "id TEXT, probability NUMERIC",
}
QUERIES = {kind: f"SELECT * FROM {kind}" for kind in TABLES}


def fill(engine):
    with engine.begin() as connection:
        for kind, (_, *rows) in example_rows().items():
            connection.exec_driver_sql(f"CREATE TABLE {kind} ({TABLES[kind]})")
            for row in rows:
                values = ", ".join(f"'{cell}'" if cell else "NULL" for cell in row)
                connection.exec_driver_sql(f"INSERT INTO {kind} VALUES ({values})")
    return engine


def address(engine):
    return engine.url.render_as_string(hide_password=False)


@pytest.fixture(params=["sqlite", "postgres"])
def database(request, tmp_path):
    if request.param == "postgres":
        return fill(request.getfixturevalue("postgres"))
    engine = sqlalchemy.create_engine(f"sqlite:///{tmp_path}/n.db", poolclass=sqlalchemy.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # lets a writer pass a reader
    return fill(engine)


def test_the_same_network_as_the_files(database):
    queries = QUERIES | {"links": "SELECT * FROM links WHERE id LIKE '%-%' AND id <> ':x'"}
    net = gr.read(address(database), **queries)
    assert contents(net) == contents(gr.read(GERMANY))
    assert net.warnings == ()


def test_nothing_can_be_changed(database):
    with pytest.raises(gr.InputError, match=r"read-?only"):
        gr.read(address(database), links="DELETE FROM links RETURNING *")
    assert len(gr.read(address(database), **QUERIES).link_ids) == 51


def test_all_queries_see_one_moment(database, monkeypatch):
    fetch = sql._fetch

    def fetch_while_another_writes(*arguments):
        table = fetch(*arguments)
        with database.begin() as connection:
            connection.exec_driver_sql("DELETE FROM sites")
        return table

    monkeypatch.setattr(sql, "_fetch", fetch_while_another_writes)
    assert len(gr.read(address(database), **QUERIES).site_ids) == 30


@pytest.mark.parametrize(
    ("queries", "message"),
    [
        ({"links": None}, "needs a query for its links"),
        ({"links": "SELECT * FROM links WHERE 1 = 0"}, "there are no links"),
        ({"sites": "SELECT * FROM sites WHERE 1 = 0"}, "is not among the sites"),
        ({"srlgs": "SELECT * FROM absent"}, "The --srlgs query failed: .*absent"),
        ({"links": "SELECT id, id FROM links"}, "two columns named 'id'"),
    ],
)
def test_a_source_that_is_not_whole_is_refused(queries, message, database):
    with pytest.raises(gr.InputError, match=message):
        gr.read(address(database), **QUERIES | queries)


def test_a_failed_or_empty_read_prunes_nothing(database, store, cli):
    def sync(exit_code=0, **queries):
        options = [f"--{kind}={query}" for kind, query in (QUERIES | queries).items()]
        cli("sync", "n", address(database), "--prune", *options, exit_code=exit_code)
        return len(store.load("n").link_ids)

    assert sync() == 51
    assert sync(2, links="SELECT * FROM links WHERE 1 = 0") == 51
    assert sync(2, links="SELECT * FROM links LIMIT 40", srlgs="SELECT * FROM absent") == 51
    assert sync(links="SELECT * FROM links LIMIT 40") == 40


def test_a_sqlite_file_by_its_path(tmp_path):
    fill(sqlalchemy.create_engine(f"sqlite:///{tmp_path}/n.db", poolclass=sqlalchemy.NullPool))
    path = (tmp_path / "n.db").rename(tmp_path / "100% of ours #1?.db")
    assert gr.read(path, **QUERIES).source == str(path.resolve())
    with pytest.raises(gr.InputError, match="no SQLite file"):
        gr.read(f"sqlite:///{tmp_path}/absent.db", **QUERIES)
    assert list(tmp_path.iterdir()) == [path]


def test_postgres_types(postgres):
    net = gr.read(
        address(postgres),
        links="SELECT 12345678901234567890 AS id, 1 AS source, 2 AS target, 99.95 AS availability, "
        "ARRAY['x', 'y'] AS srlgs, DATE '2020-01-31' AS laid, '{\"a\": 1}'::jsonb AS notes, "
        "ARRAY[1.5, 2] AS loads",
        srlgs="SELECT unnest(ARRAY['x', 'y']) AS id, 0.001 AS failure_probability",
    )
    assert net.groups.probability.tolist() == [0.999, 0.999]
    assert net.links.rows() == [
        {"id": "12345678901234567890", "probability": 0.9995, "probability_source": "given"}
        | {"srlgs": ["x", "y"], "laid": "2020-01-31", "notes": '{"a": 1}', "loads": [1.5, 2]}
    ]


def test_a_connection_that_is_lost_half_way(postgres):
    queries = QUERIES | {"sites": "SELECT pg_terminate_backend(pg_backend_pid())"}
    with pytest.raises(gr.ServerError, match="The --sites query failed"):
        gr.read(address(fill(postgres)), **queries)


def test_the_source_is_named_without_credentials(postgres, monkeypatch):
    url = fill(postgres).url
    monkeypatch.setenv("PASSWORD", url.password or "unused")
    place = f"{url.host}:{url.port}/{url.database}"
    for source in [
        f"postgresql+psycopg://{url.username}:${{PASSWORD}}@{place}",
        f"postgres://{place}?user={url.username}&password=${{PASSWORD}}",
    ]:
        assert gr.read(source, **QUERIES).source == f"postgresql://{place}"


@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("postgresql://nobody:${SECRET}@{live}", gr.ServerError, "nobody"),
        ("postgresql://nobody:${SECRET}@{closed}", gr.ServerError, "Cannot read postgresql://127"),
        ("postgresql://{closed}?sslmode=${SECRET}", gr.ServerError, "sslmode"),
        ("postgresql://nobody:x@hunter2@{closed}", gr.InputError, "Cannot make sense"),
        ("postgresql://nobody:hunter2/x", gr.InputError, "Cannot make sense"),
        ("postgresql:/nobody:hunter2@{closed}", gr.InputError, "Cannot make sense"),
        ("postgresql+pg8000://nobody:hunter2@{closed}", gr.InputError, "needs .* driver.*pg8000"),
        ("gopher://nobody:hunter2@{closed}", gr.InputError, "Cannot use gopher://127"),
        ("postgresql://nobody:${UNSET}@{closed}", gr.InputError, "variable UNSET"),
    ],
)
def test_no_failure_shows_the_password(
    source, error, message, postgres_server, closed_port, monkeypatch
):
    monkeypatch.setenv("SECRET", "x@hunter2/?")
    source = source.replace("{live}", f"{postgres_server.host}:{postgres_server.port}/x")
    source = source.replace("{closed}", f"127.0.0.1:{closed_port}/x")
    with pytest.raises(error, match=message) as raised:
        gr.read(source, **QUERIES)
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(errors, "find_spec", lambda module: None)
    with pytest.raises(gr.InputError, match="'sql' extra: pip install"):
        gr.read("sqlite:///n.db", **QUERIES)
