import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from graphrel.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public topologies, which the repository does not hold."""
    if not os.environ.get("GRAPHREL_TEST_DATA"):
        pytest.skip("GRAPHREL_TEST_DATA is not set")
    return Path(os.environ["GRAPHREL_TEST_DATA"]).resolve()


@pytest.fixture
def cli():
    """Run a command in this process, and check its exit code."""

    def run(*arguments, exit_code=0, input=None):
        result = CliRunner().invoke(
            main, list(map(str, arguments)), input=input, catch_exceptions=False
        )
        assert result.exit_code == exit_code, result.output
        return result

    return run
