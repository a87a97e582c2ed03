"""An area from another package gets what the built-in ones get."""

import asyncio

import moim_notes
import pytest

from core.areas import load_areas
from core.errors import SetupError
from core.settings import Settings
from datasources import snapshots
from datasources.migrations import BUILT_IN, migrate, migrating
from datasources.snapshot_upgrade import upgrade_original
from gateway import jobs
from gateway.demo import folder
from gateway.operating.backup import back_up
from gateway.operating.doctor import examine
from gateway.operating.restore import restore
from tests.admin.helpers import NODE, export, key, report, tables_holding
from tests.support.database import empty_database, execute
from tests.support.live import watch
from tests.support.spaces import Room
from tests.support.transports import until

NOTES = """query($id: ID!, $after: String) { space(id: $id) { notes(first: 2, after: $after) {
  totalCount nodes { text } pageInfo { endCursor }
} } }"""
PINNED = """subscription($id: ID!, $after: String) {
  notesPinned(spaceId: $id, after: $after) { cursor note { text } }
}"""


@pytest.fixture
async def room(start, with_notes):
    moim_notes.HANDLED.clear()
    room = await Room.create(await start(**with_notes))
    room.member = await room.join("Member")
    return room


async def pin(room, text, client=None, **options):
    made = await (client or room.member).do(
        "pinNote", "note { id }", spaceId=room.id, text=text, **options
    )
    room.moim.clock.advance(seconds=1)
    return made["note"]["id"]


async def test_its_fields_can_be_live(room):
    notes = await watch(room.owner, "notes { nodes { text } }", room.id)
    assert await notes.next() == {"notes": {"nodes": []}}
    await pin(room, "One")
    assert await notes.next() == {"notes": {"nodes": [{"text": "One"}]}}


async def test_rules_paging_and_retries(room):
    outsider = await room.moim.user("Outsider")
    first = await pin(room, "One", key="k" * 16)
    assert await pin(room, "One", key="k" * 16) == first
    for text in ("Two", "Three"):
        await pin(room, text)

    page = (await room.owner.query(NOTES, id=room.id))["notes"]
    assert (page["totalCount"], page["nodes"]) == (3, [{"text": "One"}, {"text": "Two"}])
    rest = await room.owner.query(NOTES, id=room.id, after=page["pageInfo"]["endCursor"])
    assert rest["notes"]["nodes"] == [{"text": "Three"}]
    assert await room.owner.query(NODE, id=first) == {"id": first}
    assert (await outsider.send(NODE, {"id": first})).codes == ["NOT_FOUND"]
    assert (await outsider.send(NOTES, {"id": room.id})).codes == ["FORBIDDEN"]
    assert (await outsider.attempt("pinNote", spaceId=room.id, text="No")).outcome == "FORBIDDEN"

    sdl = (await room.moim.http.get("/schema.graphql")).text
    assert "type Note implements Node @requires(rule: NOTE_READER)" in sdl
    assert "ChatMessage, CohortNotice, DirectMessage, Note, " in sdl.replace("Guide, ", "").replace(
        "GuideAuthor, ", ""
    )
    assert (await room.moim.http.get("/notes/ping")).text == "pong"


async def test_a_server_without_it_in_the_same_process_has_none_of_it(room, start, with_notes):
    note = await pin(room, "One")
    plain = room.owner.at(await start(database_url=with_notes["database_url"]))
    assert (await plain.send(NOTES, {"id": room.id})).codes == ["GRAPHQL_VALIDATION_FAILED"]
    assert (await plain.send(NODE, {"id": note})).codes == ["BAD_USER_INPUT"]
    await room.say(plain, "a spoiler")


async def test_its_stream_resumes_and_ends_with_the_right(room):
    live = await room.member.subscribe(PINNED, id=room.id)
    await pin(room, "One")
    await pin(room, "Two")
    one, _ = await live.take(2)
    resumed = await room.member.subscribe(PINNED, id=room.id, after=one["cursor"])
    assert (await resumed.next())["note"] == {"text": "Two"}
    await room.owner.do("kickSpaceMember", memberId=room.member.member_id)
    assert await resumed.end() == "FORBIDDEN"


async def test_a_guard_refuses_after_the_rule_and_undoes_everything(room, start, with_notes):
    def say(client, content, **more):
        return client.attempt("sendChatMessage", spaceId=room.id, content=content, **more)

    await room.moim.run_queued()
    refused = await say(room.member, "a spoiler")
    assert refused.value["userErrors"] == [
        {"code": "INVALID", "field": ["input", "content"], "message": "No spoilers."}
    ]
    assert await tables_holding(room.moim, "a spoiler") == set()
    assert await room.moim.run_queued() == []
    assert (await say(await room.moim.user(), "a spoiler")).outcome == "FORBIDDEN"
    assert (await say(room.member, "a spoiler", whisperTo=room.owner.member_id)).outcome == "OK"
    other = room.member.at(await start(**with_notes, notes_forbidden_word="ending"))
    assert [(await say(other, text)).outcome for text in ("spoiler", "ending")] == ["OK", "INVALID"]


async def test_a_built_in_event_reaches_its_handler_on_the_real_queue(room):
    await room.moim.run_queued()
    moim_notes.HANDLED.clear()
    message = await room.say(room.member, "Hello")
    await room.moim.database.fetch("DELETE FROM events")  # As when the queue is a week behind.

    async def handled():
        return [given[0] for given in moim_notes.HANDLED if given]

    runner = asyncio.create_task(jobs.run_jobs(room.moim.services.settings))
    try:
        await until(handled)
    finally:
        runner.cancel()
        await asyncio.wait([runner])
    (event,) = await handled()
    assert (type(event).__name__, event.message_id) == ("ChatMessagePosted", key(message))
    assert event.group_id == key(room.id)


async def test_reports_export_and_deletion(room):
    moderator = await room.moim.user(role="MODERATOR")
    await pin(room, "kept-until-deletion")
    filed = await report(room.owner, rude := await pin(room, "rude"))
    await moderator.do("resolveReport", reportId=filed, removeContent=True)
    assert (await room.owner.send(NODE, {"id": rude})).codes == ["NOT_FOUND"]

    assert (await export(room.member))[0]["notes"] == {"notes": [{"text": "kept-until-deletion"}]}
    await room.member.do("deleteAccount", userId=room.member.id)
    assert await tables_holding(room.moim, "kept-until-deletion") == set()


async def test_a_backup_holds_it_and_is_not_restored_without_it(room, start, servers, tmp_path):
    await pin(room, "Saved")
    path, settings = tmp_path / "moim.zip", room.moim.services.settings
    await asyncio.to_thread(back_up, settings, path, True)

    async def restored(*without, **changes):
        there = {
            "database_url": await empty_database(servers.database_url),
            "data": tmp_path,
            **changes,
        }
        said = await asyncio.to_thread(
            restore, Settings(**servers.model_dump() | there), path, without
        )
        return there, said

    with pytest.raises(SetupError, match="area notes; add its package to MOIM_EXTRA_AREAS"):
        await restored()
    _, said = await restored("notes")
    assert "These tables are not Moim's, and were left out: space_notes." in said
    there, _ = await restored(extra_areas=["moim_notes"])
    owner = room.owner.at(await start(**there))
    assert (await owner.query(NOTES, id=room.id))["notes"]["nodes"] == [{"text": "Saved"}]


async def test_the_doctor_compares_the_areas_with_the_database(servers, with_notes):
    async def finding(**changes):
        found = []
        await asyncio.to_thread(
            examine, Settings(**servers.model_dump() | with_notes | changes), found.append
        )
        (one,) = [one for one in found if one.subject == "areas"]
        return f"{one.level}: {one.fact}"

    assert await finding() == "ok: notes is up to date"
    assert (await finding(extra_areas=[])).startswith("warn: notes has data here but is not loaded")
    for change, expected in [
        ("ALTER TABLE space_notes DROP text", "fail: no migration makes space_notes.text"),
        (
            "UPDATE alembic_version_notes SET version_num = '0009'",
            "fail: a newer notes has migrated",
        ),
        ("DROP TABLE alembic_version_notes", "warn: notes is at no migration, while it has 0001"),
    ]:
        await execute(with_notes["database_url"], change)
        assert (await finding()).startswith(expected)


async def test_its_command_migrates_it_beside_the_built_in_areas(run, servers):
    url = await empty_database(servers.database_url)
    servers = {"database_url": url, "redis_url": servers.redis_url}
    assert await run("notes", "count", extra_areas="moim_notes", **servers).output() == "0\n"
    assert await run("migrate", **servers).output() == "The database is up to date.\n"


async def test_a_demo_of_the_release_that_gains_an_area_can_still_be_reset(servers, start):
    url, areas = await empty_database(servers.database_url), load_areas((), ("moim_notes",))
    async with migrating(url) as migration:
        await migration.upgrade(BUILT_IN, "0007")
        await migration.db.execute("UPDATE stickers SET name = 'As it was made'")
        await snapshots.keep_original(migration.db)
        await snapshots.note_start(migration.db, [], "demo:")
    await migrate(url, areas)
    room = await Room.create(await start(database_url=url, extra_areas=["moim_notes"]))
    await pin(room, "Added since", room.owner)
    settings = room.moim.services.settings
    with pytest.raises(SetupError, match="older Moim, or with other areas"):
        await folder.reset(settings)

    await upgrade_original(url, areas)
    assert await tables_holding(room.moim, "Added since") == {"space_notes"}
    await folder.reset(settings)
    assert await tables_holding(room.moim, "Added since") == set()
    assert await tables_holding(room.moim, "As it was made") == {"stickers"}
