"""`moim serve` on its embedded servers."""

import json
import os
import shutil
import signal
import stat
import subprocess
from contextlib import suppress

import httpx2
import psutil
import pytest

from core.areas import load_areas
from core.ids import split_id
from datasources.database import Database
from datasources.embedded import postgres, valkey
from schema.nodes import entities
from tests.support.processes import alive, kill, until

pytestmark = pytest.mark.timeout(400)

VIEWER = "{ viewer { user { id } } }"
HISTORY = "query($id: ID!) { space(id: $id) { messages(last: 50) { nodes { content } } } }"


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def read_demo(folder):
    return json.loads((folder / "demo.json").read_text())


async def history(client, space_id):
    space = await client.query(HISTORY, id=space_id)
    return [message["content"] for message in space["messages"]["nodes"]]


async def test_the_demo_works_as_printed(run, tmp_path):
    server = run("serve", "--demo", "--port", 0, "--no-jobs")
    endpoint = await server.endpoint()
    folder = tmp_path / ".moim"
    demo = read_demo(folder)

    assert endpoint.url.startswith("http://127.0.0.1:")
    for path in ("/healthz", "/readyz"):
        assert (await endpoint.http.get(path)).status_code == 200
    listening = {
        connection.laddr.port for process in server.family() for connection in _listeners(process)
    }
    assert listening == {int(endpoint.url.rpartition(":")[2])}
    assert server.children("gateway.jobs") == []

    assert (mode(folder), mode(folder / "demo.json")) == (0o700, 0o600)
    assert [path.name for path in folder.iterdir() if mode(path) & 0o077] == []
    for persona, token in demo["tokens"].items():
        assert await endpoint.client(token).query(VIEWER), persona
    for role in ("owner", "staff", "participant"):
        space = await endpoint.client(demo["tokens"][f"space-{role}"]).query(
            "query($id: ID!) { space(id: $id) { viewerMember { role } } }", id=demo["ids"]["space"]
        )
        assert space == {"viewerMember": {"role": role.upper()}}
    assert await dangling(demo["ids"], postgres.url(folder)) == []

    # Commands and a second server, while the first one serves.
    created = run("user", "create", "한지민", "Sam O'Neil", "--role", "super_admin")
    second = run("serve", "--port", 0)
    accounts = await created.records()
    assert [account["name"] for account in accounts] == ["한지민", "Sam O'Neil"]
    for account in accounts:
        assert account.keys() == {"name", "id", "token"}
        viewer = await endpoint.client(account["token"]).query("{ viewer { role user { id } } }")
        assert viewer == {"role": "SUPER_ADMIN", "user": {"id": account["id"]}}
    assert f"another Moim is running from {folder.resolve()}" in await second.error()

    # A second start adds nothing, and keeps the tokens. Another folder gets other tokens.
    assert await server.stop(signal.SIGTERM) == 0
    server = run("serve", "--demo", "--port", 0, "--no-jobs")
    await server.endpoint()
    assert read_demo(folder) == demo
    urls = {"MOIM_DATABASE_URL": postgres.url(folder), "MOIM_REDIS_URL": valkey.url(folder)}
    await run("serve", "--demo", "--port", 0, "--no-jobs", "--data", "other", env=urls).endpoint()
    other_tokens = read_demo(tmp_path / "other")["tokens"].values()
    assert len({*demo["tokens"].values(), *other_tokens}) == 2 * len(demo["tokens"])

    if not shutil.which("curl"):
        pytest.skip("Everything passed but the curl line, which needs curl.")
    line = (await server.printed(r"\n +(curl .*)\n"))[1]
    answer = json.loads(subprocess.check_output(line, shell=True, env={"PATH": os.environ["PATH"]}))
    assert "errors" not in answer
    assert len(answer["data"]["viewer"]["spaces"]["nodes"][0]["messages"]["nodes"]) == 3


async def dangling(ids, database_url):
    """Asks the database, because some ids are of things that no persona may see."""
    tables = {name: table for name, (table, _) in entities(load_areas()).items()}
    async with Database.open(database_url, 2, 60_000) as db:
        return [
            name
            for name, (kind, key) in zip(ids, map(split_id, ids.values()), strict=True)
            if await tables[kind].by_id(db, [key]) == [None]
        ]


def _listeners(process):
    with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
        return [c for c in process.net_connections("tcp") if c.status == psutil.CONN_LISTEN]
    return []


async def test_every_way_of_stopping_keeps_the_data(run, tmp_path):
    relative = f"우리 모임, it's 100% $HOME/{'아주 긴 이름 ' * 10}/data"
    tmp_path.chmod(0o700)
    above = {path: mode(path) for path in (tmp_path, *tmp_path.parents)}
    (account,) = await run("user", "create", "Ana", "--data", relative).records()
    port, space_id, said, earlier = 0, None, [], []

    async def start(*flags):
        nonlocal port, space_id
        env = {"MOIM_PORT": "none"}  # A flag beats a bad variable, in the children too.
        server = run("serve", "--port", port, "--data", relative, *flags, env=env)
        ana = (await server.endpoint()).client(account["token"])
        port = ana.endpoint.url.rpartition(":")[2]
        if space_id is None:
            space_id = (await ana.do("createSpace", "space { id }", name="A"))["space"]["id"]
        assert await history(ana, space_id) == said
        await until(lambda: not any(old.family() for old in earlier))
        said.append(f"Start {len(said) + 1}")
        await ana.do("sendChatMessage", spaceId=space_id, content=said[-1])
        earlier.append(server)
        return server, ana

    server, ana = await start("--workers", 2)
    assert len(server.children("gateway.worker")) == len(server.children("gateway.jobs")) == 1
    await ana.subscribe(
        "subscription($id: ID!) { spaceEvents(spaceId: $id) { cursor } }", id=space_id
    )
    assert await server.stop(signal.SIGTERM) == 0

    server, _ = await start("--no-jobs")
    assert await server.stop(signal.SIGINT) == 130

    # Only the main process dies. The rest must follow with no help from a later start.
    server, ana = await start("--workers", 2)
    await children_that_die_are_started_again(server, ana, space_id)
    server.family()
    server.process.kill()
    await until(lambda: not server.family())

    server, _ = await start("--no-jobs")
    kill(server.family())

    # Postgres and Valkey are left running, with nobody to stop them but the next start.
    server, _ = await start("--no-jobs")
    kill([p for p in server.family() if _name(p) not in ("postgres", "valkey-server")])
    assert {"postgres", "valkey-server"} <= set(map(_name, server.family()))

    server, _ = await start("--no-jobs")
    assert await server.stop(signal.SIGHUP) == 0
    assert {path: mode(path) for path in above} == above


def _name(process):
    with suppress(psutil.NoSuchProcess):
        return process.name()


async def children_that_die_are_started_again(server, client, space_id):
    before = await history(client, space_id)
    names = ("postgres", "valkey-server", "gateway.worker", "gateway.jobs")
    others = [child for name in names for child in server.children(name)]
    assert len(others) == len(names)
    (first,) = {process for process in server.family() if _listeners(process)} - {
        *others,
        psutil.Process(server.process.pid),
    }
    kill([first])
    assert await history(client.at(await server.endpoint()), space_id) == before
    await until(lambda: len(server.children("gateway.worker")) == 2)
    assert all(map(alive, others))

    old = [child for name in names for child in server.children(name)]
    kill(old)
    await until(lambda: not any(map(alive, old)) and all(map(server.children, names)))
    endpoint = await server.endpoint()

    async def ready():
        with suppress(httpx2.TransportError):
            return (await endpoint.http.get("/readyz")).status_code == 200

    await until(ready)
    assert await history(client.at(endpoint), space_id) == before
