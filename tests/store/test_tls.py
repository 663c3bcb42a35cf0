from dataclasses import replace

import pytest
import trustme
from graphs import ring
from servers import RELEASE

import graphrel as gr
from graphrel.store.local.server import USER, LocalServer


def test_sync_and_load_over_tls_and_then_from_a_read_only_server(tmp_path, monkeypatch):
    """One story, since each start of a server takes seconds."""
    authority = trustme.CA()
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path(tmp_path / "public.crt")
    (tmp_path / "private.key").write_bytes(as_pkcs8(certificate.private_key_pem.bytes()))
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    settings = RELEASE.settings | {
        "server.bolt.tls_level": "REQUIRED",
        "dbms.ssl.policy.bolt.enabled": "true",
        "dbms.ssl.policy.bolt.base_directory": tmp_path.as_posix(),
        "dbms.ssl.policy.bolt.client_auth": "NONE",
    }
    server = LocalServer(release=replace(RELEASE, settings=settings), usual_ports=None)
    address = server.start().uri.removeprefix("bolt://")
    auth = (USER, server.password)
    with pytest.raises(gr.ServerError, match=r"\+s for TLS"):
        gr.connect(f"bolt://{address}", auth)
    with pytest.raises(gr.ServerError, match="SSL_CERT_FILE"):
        gr.connect(f"bolt+s://{address}", auth)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    with gr.connect(f"bolt+s://{address}", auth) as store:
        store.sync("n", ring(4))
    with gr.connect(f"neo4j+s://{address}", auth) as store:
        assert store.load("n").fingerprint() == ring(4).fingerprint()

    server.stop()
    settings["server.databases.default_to_read_only"] = "true"
    address = server.start().uri.removeprefix("bolt://")
    for scheme in ("bolt+s", "neo4j+s"):
        with gr.connect(f"{scheme}://{address}", auth) as store:
            assert store.load("n").fingerprint() == ring(4).fingerprint()


def as_pkcs8(key):
    """The only form of key that Neo4j reads."""
    from cryptography.hazmat.primitives import serialization as forms

    loaded = forms.load_pem_private_key(key, None)
    return loaded.private_bytes(forms.Encoding.PEM, forms.PrivateFormat.PKCS8, forms.NoEncryption())
