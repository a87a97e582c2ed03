"""Backs up a running demo, restores it somewhere else, and compares everything."""

import re
import stat

from tests.operating.helpers import OLD, environment, store_billing_key
from tests.support.files import fetch_image, upload_image, upload_table
from tests.support.spaces import Room

_TABLES = """
    SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE 'pgqueuer%'
"""
_BESIDES_ROWS = {
    "tasks": "SELECT entrypoint, payload, execute_after FROM pgqueuer",
    "sequences": "SELECT sequencename, last_value FROM pg_sequences WHERE sequencename !~ '^pgq'",
    "indexes": "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
    "triggers": "SELECT pg_get_triggerdef(oid), tgenabled FROM pg_trigger WHERE NOT tgisinternal",
    "constraints": """
        SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint
        WHERE connamespace = 'public'::regnamespace
    """,
}


async def contents(moim):
    db = moim.database
    queries = {name: f'SELECT t::text FROM "{name}" t' for (name,) in await db.fetch(_TABLES)}
    return {
        name: sorted(map(repr, await db.fetch(sql)))
        for name, sql in (queries | _BESIDES_ROWS).items()
    }


async def stored_files(moim):
    blobs, parts = moim.services.blobs, ("full.webp", "thumbnail.webp", "document")
    files = await moim.database.fetch("SELECT id FROM files")
    return {(id, part): await blobs.get(id, part) for (id,) in files for part in parts}


async def check_round_trip(start_demo, start, run, folder, url):
    old = await start_demo(billing_key_secret=OLD)
    room = await Room.create(old)
    cursor = await room.cursor(room.owner)
    hard = {"spaceId": room.id, "content": "탭\t줄\n\\N \\. 😀 '\""}
    sent = await room.owner.do("sendChatMessage", "message { id content }", key="k" * 16, **hard)
    await room.owner.do("updateProfile", photoId=await upload_image(room.owner))
    await upload_table(room.owner, "a,b\n")
    billing_key = await store_billing_key(old, "billing-key-1")
    # A task that is running, and starter rows that an admin has changed.
    for change in (
        "INSERT INTO pgqueuer (entrypoint, payload, priority, status)"
        " VALUES ('billing-sync', uuid_send(gen_random_uuid()), 0, 'picked')",
        "UPDATE lessons SET is_active = false WHERE position = 3",
    ):
        assert await old.database.fetch(f"{change} RETURNING 1")
    before, files = await contents(old), await stored_files(old)

    source = old.services.settings
    saved = await run("backup", "moim.zip", env=environment(source)).output()
    assert stat.S_IMODE((folder / "moim.zip").stat().st_mode) == 0o600
    there = {"database_url": url, "data": folder / "new"}
    without_keys = environment(source, **there, secret_key=None, billing_key_secret=None)
    restored = await run("restore", "moim.zip", env=without_keys).output()
    assert re.match("Saved (.+) to ", saved)[1] == re.match("Restored (.+), as of", restored)[1]
    assert "keys.env" in restored
    assert stat.S_IMODE((folder / "new/keys.env").stat().st_mode) == 0o600
    assert (folder / "new/keys.env").read_text().splitlines() == [
        f"MOIM_SECRET_KEY={source.secret_key}",
        f"MOIM_BILLING_KEY_SECRET='{OLD}'",
    ]

    new = await start(**there, billing_key_secret=OLD)
    after = await contents(new)
    assert [name for name in before | after if before.get(name) != after.get(name)] == []
    assert sum(map(len, before.values())) > 10_000
    assert await stored_files(new) == files
    assert any(files.values())
    assert [one for (one,) in await new.database.fetch("SELECT status FROM pgqueuer")] == ["queued"]

    owner = room.owner.at(new)
    assert await billing_key(new) == "billing-key-1"
    assert await owner.do("sendChatMessage", "message { id content }", key="k" * 16, **hard) == sent
    later = await room.say(owner, "After the move")
    events = await (await room.watch(owner, cursor)).take(2)
    assert [event["message"]["id"] for event in events] == [sent["message"]["id"], later]
    photo = (await owner.query("{ viewer { user { photo { url } } } }"))["user"]["photo"]
    assert (await fetch_image(new, photo["url"])).size == (16, 12)
    return new
