import pytest

from tests.support.places import Circle


@pytest.fixture
async def circle(moim):
    return await Circle.with_people(moim)
