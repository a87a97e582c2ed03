import pytest

from tests.support.assistant import local_assistant
from tests.writings.helpers import new_class


@pytest.fixture
async def team(moim):
    """A SIMPLE team with one topic."""
    return await new_class(await moim.user("윤미래"))


@pytest.fixture
def assistant():
    with local_assistant() as running:
        yield running
