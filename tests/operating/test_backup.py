"""`moim backup` and `moim restore`."""

import asyncio
import io
import json
from zipfile import ZipFile

import pytest

from core.errors import SetupError
from datasources.backups import saving
from datasources.connections import connect
from datasources.migrations import BUILT_IN, migrating, revision_of
from gateway.operating.backup import back_up
from gateway.operating.restore import restore
from tests.operating.helpers import NEW, OLD, rented_database, store_billing_key
from tests.operating.round_trip import check_round_trip
from tests.support.database import empty_database, execute
from tests.support.files import upload_image
from tests.support.spaces import Room


async def test_the_demo_is_the_same_after_a_restore(start_demo, start, run, tmp_path, servers):
    url = await rented_database(servers.database_url)
    await check_round_trip(start_demo, start, run, tmp_path, url)


async def test_a_backup_shows_one_moment_while_writes_go_on(moim):
    before = len(await moim.database.fetch("SELECT FROM users"))
    async with saving.one_moment(moim.services.settings.database_url) as db:
        await db.execute("SELECT 1")
        await moim.user()
        with ZipFile(io.BytesIO(), "w") as archive:
            assert (await saving.save_rows(db, archive)).rows["users"] == before


async def test_a_restore_under_new_secrets_loses_nothing_but_cursors(
    start_demo, start, servers, tmp_path
):
    old = await start_demo(secret_key=None, billing_key_secret=OLD)
    await old.database.fetch("TRUNCATE study_items CASCADE")  # Large, and of no use here.
    room = await Room.create(old)
    cursor, message = await room.cursor(room.owner), {"spaceId": room.id, "content": "Once"}
    sent = await room.owner.do("sendChatMessage", "message { id }", key="k" * 16, **message)
    billing_key = await store_billing_key(old, "billing-key-1")
    await asyncio.to_thread(back_up, old.services.settings, tmp_path / "moim.zip", True)

    there = {"database_url": await empty_database(servers.database_url), "data": tmp_path}
    there |= {"secret_key": NEW, "billing_key_secret": NEW}
    said = await asyncio.to_thread(restore, servers.model_copy(update=there), tmp_path / "moim.zip")
    assert len(said) == 1
    new = await start(**there)
    owner = room.owner.at(new)
    assert await owner.do("sendChatMessage", "message { id }", key="k" * 16, **message) == sent
    assert await billing_key(new) == "billing-key-1"
    assert await (await room.watch(owner, cursor)).end() == "BAD_USER_INPUT"


async def test_a_backup_says_what_it_lacks_and_replaces_nothing(start_demo, servers, tmp_path):
    moim = await start_demo(billing_key_secret=OLD)
    await moim.database.fetch("TRUNCATE study_items CASCADE")
    await store_billing_key(moim, "billing-key-1")
    await upload_image(await moim.user())
    (tmp_path / "taken").write_text("Yesterday's")
    unused = await empty_database(servers.database_url)
    for name, changes, words in [
        ("taken", {}, "never replaces"),
        ("no/folder.zip", {}, "cannot write"),
        ("none", {"database_url": None, "data": tmp_path / "typo"}, "holds no database"),
        ("none", {"database_url": unused}, "never used this database"),
        (
            "partial",
            {"secret_key": None, "billing_key_secret": None, "data": tmp_path / "other"},
            "lacks MOIM_SECRET_KEY.*MOIM_BILLING_KEY_SECRET.* of the files, which are not in",
        ),
    ]:
        settings = moim.services.settings.model_copy(update=changes)
        with pytest.raises(SetupError, match=words):
            await asyncio.to_thread(back_up, settings, tmp_path / name, True)
    assert sorted(one.name for one in tmp_path.iterdir()) == ["other", "partial", "taken"]
    assert (tmp_path / "taken").read_text() == "Yesterday's"


def rewritten(data, change):
    """`change` gets the manifest, and the other entries by name."""
    with ZipFile(io.BytesIO(data)) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    change(manifest := json.loads(entries.pop("manifest.json")), entries)
    with ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in {**entries, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)
    return out.getvalue()


async def test_an_older_backup_is_migrated_and_a_bad_one_changes_nothing(servers, tmp_path):
    source, target = [await empty_database(servers.database_url) for _ in range(2)]
    older = BUILT_IN.revisions()[3]
    async with migrating(source) as migration:
        await migration.upgrade(BUILT_IN, older)
    await execute(source, "CREATE TABLE notes (text text)")
    settings = servers.model_copy(update={"database_url": source, "secret_key": OLD})
    await asyncio.to_thread(back_up, settings, file := tmp_path / "moim.zip", False)
    good = file.read_bytes()
    with ZipFile(file) as archive:
        assert not any(OLD.encode() in archive.read(name) for name in archive.namelist())
    plain = rewritten(good, lambda *_: None)
    with ZipFile(other := io.BytesIO(), "w") as archive:
        archive.writestr("photo.jpg", "")

    async def load(data):
        file.write_bytes(data)
        there = servers.model_copy(update={"database_url": target, "data": tmp_path})
        return await asyncio.to_thread(restore, there, file)

    for data, words in [
        (b"", "not a Moim backup"),
        (other.getvalue(), "not a Moim backup"),
        (good[: len(good) // 2], "cut short"),
        (plain.replace(b'"revision"', b'"rebision"'), "damaged: manifest.json has changed"),
        (rewritten(good, lambda m, e: e.pop("tables/users")), "a table is missing"),
        (rewritten(good, lambda m, e: m.update(files=1)), "a file is missing"),
        (rewritten(good, lambda m, e: m.update(format=2, snapshot=0)), "newer Moim"),
        (rewritten(good, lambda m, e: m["snapshot"].update(revision="9999")), "newer Moim"),
        (rewritten(good, lambda m, e: m["snapshot"]["rows"].update(users=1)), "number of rows"),
        (rewritten(good, lambda m, e: m["snapshot"]["columns"]["users"].pop("id")), "users.id"),
    ]:
        with pytest.raises(SetupError, match=words):
            await load(data)

    _, *notes = await load(good)
    assert notes == [
        "The backup lacks MOIM_SECRET_KEY. Set it as it was before you start Moim.",
        "These tables are not Moim's, and were left out: notes.",
    ]
    with pytest.raises(SetupError, match="never overwrites"):
        await load(good)
    for url, revision in ((source, older), (target, BUILT_IN.revisions()[-1])):
        db = await connect(url)
        assert await revision_of(db) == revision
        await db.close()
