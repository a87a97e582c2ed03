import pytest

from tests.support.processes import commands


@pytest.fixture
async def run(tmp_path):
    """`run(*arguments)` starts `moim` in the test's folder."""
    async with commands(tmp_path) as start:
        yield start
