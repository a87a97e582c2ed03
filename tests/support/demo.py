"""A server on its own copy of the demo data."""

import asyncio
import json
import secrets

import pytest

from datasources.migrations import migrate
from gateway.demo.setup import prepare_demo
from tests.support import database


@pytest.fixture(scope="session")
def demo_original(servers, tmp_path_factory):
    """The name of a database with the demo in it, its data folder and its `demo.json`."""
    name, folder = f"demo_{secrets.token_hex(6)}", tmp_path_factory.mktemp("demo")
    url = servers.database_url.replace("/postgres?", f"/{name}?")

    async def fill():
        await database.execute(servers.database_url, f"CREATE DATABASE {name}")
        await migrate(url)
        await prepare_demo(servers.model_copy(update={"database_url": url, "data": folder}), "")

    asyncio.run(fill())
    return name, folder, json.loads((folder / "demo.json").read_text())


@pytest.fixture
async def start_demo(servers, start, demo_original):
    """Like `start`. The server has `personas`, a client for each, and `ids`."""
    original, folder, cast = demo_original

    async def start_server(api=None, **settings):
        name = f"test_{secrets.token_hex(6)}"
        await database.execute(servers.database_url, f"CREATE DATABASE {name} TEMPLATE {original}")
        url = servers.database_url.replace("/postgres?", f"/{name}?")
        moim = await start(api, database_url=url, data=folder, demo=True, **settings)
        moim.clock.advance(minutes=1)  # The demo was filled on the real clock.
        moim.personas = {
            name: moim.client(token, name=name) for name, token in cast["tokens"].items()
        }
        moim.personas["visitor"] = moim.visitor
        moim.ids = cast["ids"]
        return moim

    return start_server
