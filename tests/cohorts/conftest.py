import pytest
from argon2 import PasswordHasher

from tests.cohorts.helpers import Club


@pytest.fixture
async def club(moim):
    return await Club.create(moim)


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    """Real argon2 at its lowest cost, as the lockout tests guess a hundred times."""
    monkeypatch.setattr("datasources.pins._HASHER", PasswordHasher(1, 8, 1))
