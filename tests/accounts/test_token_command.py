"""`moim user token`."""

import asyncio
import json
from uuid import uuid4

import pytest
from typer.testing import CliRunner

from core.errors import SetupError
from tests.support.commands import app

AUDIT = "SELECT FROM audit_log WHERE action = 'USER_TOKEN_ISSUED' AND target_id = $1"


@pytest.fixture
def token_for(moim):
    settings = moim.services.settings
    env = {
        f"MOIM_{name.upper()}": str(getattr(settings, name))
        for name in ("database_url", "redis_url", "secret_key", "data")
    }
    return lambda id: asyncio.to_thread(CliRunner().invoke, app, ["user", "token", id], env=env)


async def test_an_operator_issues_a_token_and_it_is_audited(moim, token_for):
    mina = await moim.user("민아")
    printed = json.loads((await token_for(mina.id)).stdout)
    me = await moim.client(printed["token"]).query("{ viewer { user { id name: displayName } } }")
    assert me["user"] == {"id": printed["id"], "name": printed["name"]}
    assert printed["id"] == mina.id
    assert len(await moim.database.fetch(AUDIT, mina.id[5:])) == 1


async def test_only_an_active_account_gets_one(moim, token_for):
    guest, suspended = await moim.user(kind="GUEST"), await moim.user()
    admin = await moim.user(role="ADMIN")
    await admin.do("suspendUser", userId=suspended.id, reason="Spam")
    for user_id, cause in {
        guest.id: "is a guest",
        suspended.id: "is suspended",
        f"User_{uuid4().hex}": "there is no user",
        "Mina": "is not a user's id",
    }.items():
        result = await token_for(user_id)
        assert isinstance(result.exception, SetupError)
        assert cause in str(result.exception)
        assert not result.stdout
