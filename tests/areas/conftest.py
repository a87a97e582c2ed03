import sys
from pathlib import Path

import pytest

from core.areas import load_areas
from datasources.migrations import migrate
from tests.support.database import empty_database
from tests.support.processes import commands

PACKAGES = Path(__file__).with_name("packages")
sys.path.append(str(PACKAGES))


@pytest.fixture
async def with_notes(servers):
    """The settings of a server with the area `notes`, on a database of its own."""
    url = await empty_database(servers.database_url)
    await migrate(url, load_areas((), ("moim_notes",)))
    return {"database_url": url, "extra_areas": ["moim_notes"]}


@pytest.fixture
async def run(tmp_path):
    """Runs `moim` with the test's folder and the tests' packages on its path."""
    async with commands(tmp_path) as run:

        def run_with_packages(*arguments, **variables):
            env = {f"MOIM_{name.upper()}": str(value) for name, value in variables.items()}
            return run(*arguments, env=env | {"PYTHONPATH": f"{tmp_path}:{PACKAGES}"})

        yield run_with_packages
