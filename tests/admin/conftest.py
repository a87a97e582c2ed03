from types import SimpleNamespace

import pytest

from tests.support.issuer import local_issuer


@pytest.fixture
async def staff(moim):
    """One holder of each platform role."""
    return SimpleNamespace(
        root=await moim.user("Root", role="SUPER_ADMIN"),
        admin=await moim.user("Admin", role="ADMIN"),
        moderator=await moim.user("Moderator", role="MODERATOR"),
    )


@pytest.fixture
def issuer():
    with local_issuer() as issuer:
        yield issuer
