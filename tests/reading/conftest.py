import tempfile
from pathlib import Path

import pytest

import graphrel as gr


@pytest.fixture
def read(tmp_path):
    """Read a folder of these CSV files, each given as its text."""

    def folder(links, *, sites=None, srlgs=None, services=None, **options):
        path = Path(tempfile.mkdtemp(dir=tmp_path))
        texts = {"links": links, "sites": sites, "srlgs": srlgs, "services": services}
        for name, text in texts.items():
            if text is not None:
                (path / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
        return gr.read(path, **options)

    return folder
