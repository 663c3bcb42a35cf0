import json
import socket

import pytest
from graphs import ring

from graphrel.store.query import cookbook, parameters_of


def test_query_is_read_only_without_write(store, cli):
    assert "--write" in cli("query", "CREATE (:X)", exit_code=2).stderr
    cli("query", "CREATE (:X {a: $a, b: $b})", "--write", "--param", "a=1.5", "--param", "b=007")
    assert json.loads(cli("query", "MATCH (x:X) RETURN x", "--json").stdout) == [
        {"x": {"a": 1.5, "b": "007"}}
    ]


def test_every_kind_of_value_prints(store, cli):
    store.sync("n", ring(3))
    cypher = (
        "MATCH p = ()-[l {id: 'l0'}]->() "
        "RETURN p, l, date('2026-01-02') AS day, 0.0/0.0 AS nan, '[bold]x' AS text"
    )
    [row] = json.loads(cli("query", cypher, "--json").stdout)
    assert [item["id"] for item in row["p"]] == ["s0", "l0", "s1"]
    assert (row["l"]["probability"], row["day"], row["nan"]) == (0.9, "2026-01-02", None)
    assert "[bold]x" in cli("query", cypher).stdout


def test_the_cookbook_is_listed_and_every_query_runs(store, cli):
    listed = json.loads(cli("query", "--json").stdout)
    assert [row["query"] for row in listed] == list(cookbook())
    for name, cypher in cookbook().items():
        assert cypher.startswith("// ")
        assert store.query(name, dict.fromkeys(parameters_of(cypher), "nothing")) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["query", "result"], "Did you mean 'results'"),
        (["query", "results"], "--param network=VALUE"),
        (["query", "RETURN 1", "--param", "x"], "KEY=VALUE"),
        (["query", "MATCH ("], "Invalid input"),
        (["show", "nn"], "no stored network 'nn'. Did you mean 'n'"),
        (["show", "a b"], "letters, digits"),
        (["lightpath", "n", "s0", "S1"], "no site 'S1'. Did you mean 's1'"),
        (["sync", "n", "missing.csv"], "missing.csv"),
        (["networks", "--uri", "http://u:secret@localhost"], "bolt://HOST"),
    ],
)
def test_bad_input_gets_one_message_and_exit_code_2(store, cli, arguments, message):
    store.sync("n", ring(3))
    stderr = cli(*arguments, exit_code=2).stderr
    assert message in stderr
    assert stderr.count("Error:") == 1
    assert "secret" not in stderr


def test_a_wrong_password_or_database(store, cli, monkeypatch):
    assert "no database 'nope'" in cli("networks", "--database", "nope", exit_code=3).stderr
    monkeypatch.setenv("NEO4J_PASSWORD", "wrong")
    assert "refused the user name or password" in cli("networks", exit_code=3).stderr


def test_a_server_that_is_down(cli):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        uri = f"bolt://127.0.0.1:{closed.getsockname()[1]}"
        assert f"does not answer at {uri}" in cli("networks", "--uri", uri, exit_code=3).stderr
