import pytest

from tests.cohorts.helpers import Club


@pytest.fixture
async def club(moim):
    return await Club.create(moim)
