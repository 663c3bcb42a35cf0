import socket

import pytest
from maps.drawn import save

import graphrel as gr


@pytest.fixture
def read_map(tmp_path):
    def read(*features, **options):
        return gr.read(save(tmp_path / "map.geojson", *features), **options)

    return read


@pytest.fixture
def listener():
    """The address of a server on this machine, to which nothing may connect."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}"
        with pytest.raises(BlockingIOError):
            server.accept()
