"""The rotations that docs/operations.md describes, step by step."""

import asyncio
import secrets

import pytest

from core.errors import ApiError, SetupError
from gateway.operating.keys import current_database
from gateway.operating.memberships import reseal_billing_keys
from tests.operating.helpers import NEW, OLD, environment, store_billing_key
from tests.support.database import empty_database, execute
from tests.support.files import upload_image
from tests.support.places import Circle, read
from tests.support.spaces import Room
from tests.writings.helpers import new_class


async def test_rotating_the_secret_keeps_what_is_stored_and_ends_what_the_old_one_signed(start):
    old, new = secrets.token_hex(16), secrets.token_hex(16)
    first = await start(secret_key=old)
    room = await Room.create(first)
    cursor, message = await room.cursor(room.owner), {"spaceId": room.id, "content": "Once"}
    sent = await room.owner.do("sendChatMessage", "message { id }", key="k" * 16, **message)
    team = await new_class(await first.user())
    student = (await team.add("민준"))["student"]["id"]
    code = (await team.teacher.do("issueStudentLinkCode", "code", studentId=student))["code"]
    circle = await Circle.with_people(first)
    photos = [await upload_image(circle.member)]
    review = await circle.review(circle.member, await circle.place(), photoIds=photos)

    async def photo(server):
        shown = await read(circle.member.at(server), review, "photos { url }")
        return shown["photos"][0]["url"].removeprefix(server.url)

    async def accepts(server, address, after):
        frame = await (await room.watch(room.owner.at(server), after)).frame()
        return (await server.http.get(address)).is_success, frame["type"] == "next"

    address = await photo(first)
    told = await start(secret_key=old, previous_secret_key=new)
    swapped = await start(secret_key=new, previous_secret_key=old)
    done = await start(secret_key=new)
    assert await accepts(swapped, address, cursor) == (True, True)
    assert await accepts(done, address, cursor) == (False, False)
    # Workers one step apart run side by side.
    new_address, new_cursor = await photo(swapped), await room.cursor(room.owner.at(swapped))
    await room.say(room.owner, "Again")
    for server in (told, done):
        assert await accepts(server, new_address, new_cursor) == (True, True)
        assert server.services.store.prefix == first.services.store.prefix

    retry = room.owner.at(done).do("sendChatMessage", "message { id }", key="k" * 16, **message)
    assert await retry == sent
    stranger = await start(secret_key=secrets.token_hex(16))
    for server, outcome in ((stranger, "NOT_FOUND"), (done, "OK")):
        assert (await (await server.user()).attempt("linkStudent", code=code)).outcome == outcome


async def test_rotating_the_billing_secret_and_the_one_in_the_database(start_demo, start, run):
    first = await start_demo(secret_key=None, billing_key_secret=OLD)
    settings, billing_key = first.services.settings, await store_billing_key(first, "key-1")
    printed = await run("keys", "print", env=environment(settings)).output()
    stored, billing = (line.partition("=")[2] for line in printed.splitlines())
    assert billing == f"'{OLD}'"

    new = {"database_url": settings.database_url, "secret_key": NEW, "billing_key_secret": NEW}
    previous = {"previous_secret_key": stored, "previous_billing_key_secret": OLD}
    swapped, done = await start(**new, **previous), await start(**new)
    assert done.services.store.prefix == first.services.store.prefix
    assert await billing_key(swapped) == "key-1"
    with pytest.raises(ApiError, match="cannot be read"):
        await billing_key(done)
    with pytest.raises(SetupError, match="neither secret opens 1 of"):
        await reseal_billing_keys(done.services.settings)

    said = await run("keys", "reseal", env=environment(settings, **new, **previous)).output()
    assert said.startswith("Resealed 1 billing key. ")
    assert await billing_key(done) == "key-1"
    assert await reseal_billing_keys(done.services.settings) == 0


async def test_the_wrong_database_never_reports_that_all_is_resealed(servers, run, tmp_path):
    typo = run("keys", "reseal", "--data", "typo", env={"MOIM_BILLING_KEY_SECRET": NEW})
    assert "holds no database" in await typo.error()
    assert not (tmp_path / "typo").exists()

    url = await empty_database(servers.database_url)
    settings = servers.model_copy(update={"database_url": url})
    with pytest.raises(SetupError, match="never used"):
        await asyncio.to_thread(current_database(settings).__enter__)
    await execute(url, "CREATE TABLE alembic_version AS SELECT '0001' AS version_num")
    with pytest.raises(SetupError, match="another release"):
        await asyncio.to_thread(current_database(settings).__enter__)
