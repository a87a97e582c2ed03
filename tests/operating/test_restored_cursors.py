"""A restored database gives its streams' positions out again, to other events."""

import asyncio

from datasources.migrations import migrate
from gateway.operating.backup import back_up
from gateway.operating.restore import restore
from tests.support.database import empty_database
from tests.support.spaces import Room


async def test_only_cursors_from_before_the_backup_go_on(start, servers, tmp_path):
    url = await empty_database(servers.database_url)
    await migrate(url)
    old = await start(database_url=url)
    room, quiet = await Room.create(old), await Room.create(old)
    await room.say(room.owner, "Kept")
    before, at_the_start = await room.cursor(room.owner), await quiet.cursor(quiet.owner)
    await asyncio.to_thread(back_up, old.services.settings, tmp_path / "moim.zip", True)
    watching = await room.watch(room.owner)
    await room.say(room.owner, "Lost")
    lost = [(await watching.next())["cursor"], await room.cursor(room.owner)]

    there = {"database_url": await empty_database(servers.database_url), "data": tmp_path}
    settings = old.services.settings.model_copy(update=there)
    await asyncio.to_thread(restore, settings, tmp_path / "moim.zip")
    new = await start(**there)
    owner = room.owner.at(new)
    assert await room.cursor(owner) == before

    async def lost_cursors_expire():
        for cursor in lost:
            assert await (await room.watch(owner, cursor)).end() == "CURSOR_EXPIRED"

    await lost_cursors_expire()
    await room.say(owner, "In its place")
    await lost_cursors_expire()
    resumed = await (await room.watch(owner, before)).next()
    assert resumed["message"]["content"] == "In its place"
    await quiet.say(quiet.owner.at(new), "Late")
    assert await (await quiet.watch(quiet.owner.at(new), at_the_start)).next()

    # With the event itself gone, the stream still knows which one it was.
    new.clock.advance(days=8)
    await new.run_scheduled("prune")
    await lost_cursors_expire()
    assert await room.cursor(owner) == resumed["cursor"]
    await room.say(owner, "Later")
    later = await (await room.watch(owner, resumed["cursor"])).next()
    assert later["message"]["content"] == "Later"
