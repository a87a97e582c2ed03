import asyncio
import io
import json
import random
import zipfile
from datetime import datetime

import pytest

import moim as package
from core.errors import SetupError
from core.ids import key_of
from datasources.imports import id_map
from datasources.spaces.tables import PARTIES
from gateway.importing import runner
from gateway.importing.formats import declared_kinds
from schema.spaces.mutations.chat import CreateSpaceParty
from tests.support.imports import THEN
from tests.support.live import watch


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(runner, "BATCH_RECORDS", 3)


async def test_a_dry_run_stores_nothing_and_an_import_no_event_or_task(chat, old_app, moim):
    async def sizes(*tables):
        counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in tables)
        return tuple((await moim.database.fetch(f"SELECT {counts}"))[0])

    stored, told = ("spaces", "space_members", "imported_ids"), ("events", "streams", "pgqueuer")
    before = await sizes(*stored), await sizes(*told)
    dry = await old_app.run([*chat.records, chat.message("a")], dry_run=True)
    assert dry.counts == {"space": {"new": 1}, "spaceMember": {"new": 2}, "message": {"new": 1}}
    assert await sizes(*stored) == before[0]
    await chat.load(chat.message("a", type="ANNOUNCEMENT"))
    assert await sizes(*told) == before[1]


async def test_any_order_and_any_overlap_of_imports_give_one_result(chat, old_app, small_batches):
    chance = random.Random(7)
    messages = [chat.message(f"m{second:02}", second) for second in range(20)]
    files = [[*chat.records, *chance.sample(messages, size)] for size in (8, 14, 20, 20)]
    for records in files:
        chance.shuffle(records)
    runs = await asyncio.gather(*map(old_app.run, files))
    assert sum(run.counts["message"].get("new", 0) for run in runs) == 20
    ids = await chat.load(*messages)
    assert all(run.ids.items() <= ids.items() for run in runs)
    assert await chat.texts(chat.ann) == [one["content"] for one in messages]


async def test_an_id_given_twice_is_bad_only_with_other_values(chat, old_app):
    first = chat.message("a")
    copies = [first, dict(reversed(first.items())), first | {"content": "b"}]
    imported = await old_app.run([*chat.records, *copies, chat.member(chat.ben, role="STAFF")])
    assert imported.counts["message"] == {"new": 1, "given twice": 1, "bad": 1}
    assert imported.faults.keys() == {6, 7}
    assert imported.faults[6].endswith(":4 is the same message, with other values.")


async def test_a_failed_batch_leaves_neither_rows_nor_ids(chat, small_batches, monkeypatch):
    messages, add = [chat.message(str(n)) for n in range(8)], id_map.add
    await chat.load()

    async def failing(db, kind, new_ids):
        await add(db, kind, new_ids)
        if id_map.digest_of("message", messages[4]["id"]) in new_ids:
            raise RuntimeError

    with monkeypatch.context() as patch:
        patch.setattr(id_map, "add", failing)
        with pytest.raises(RuntimeError):
            await chat.load(*messages)
    assert await chat.texts(chat.ann) == list("012")
    await chat.load(*messages)
    assert await chat.texts(chat.ann) == list("01234567")


async def test_statements_do_not_follow_the_number_of_records(chat, moim):
    await chat.load()
    few = await moim.statements(chat.load(chat.message("one")))
    assert await moim.statements(chat.load(*(chat.message(str(n)) for n in range(200)))) == few


async def test_a_live_query_sees_an_import(chat):
    await chat.load()
    live = await watch(chat.ann, "messages(last: 5) { totalCount }", chat.new_id)
    assert await live.next() == {"messages": {"totalCount": 0}}
    await chat.load(chat.message("a"))
    assert await live.next() == {"messages": {"totalCount": 1}}


async def test_imported_data_is_exported_and_deleted_with_its_account(chat, old_app, moim):
    await chat.load(chat.message("mine"))
    url = (await chat.ben.do("createDataExport", "url"))["url"]
    with zipfile.ZipFile(io.BytesIO((await moim.http.get(url)).content)) as export:
        (message,) = json.loads(export.read("data.json"))["spaces"]["messages"]
    assert message["content"] == "mine"

    mapped = "SELECT FROM imported_ids WHERE new_id = $1", key_of("User", chat.ben.id)
    assert await moim.database.fetch(*mapped)
    await chat.ben.do("deleteAccount", userId=chat.ben.id)
    assert not await moim.database.fetch(*mapped)
    assert await old_app.faults([*chat.records, chat.message("mine"), chat.message("more")]) == {
        5: f"senderId: The account '{chat.ben.old_id}' has been deleted."
    }
    assert await chat.texts(chat.ann) == [None]


async def test_an_account_deleted_meanwhile_keeps_no_text(chat, old_app, small_batches, moim):
    await chat.load()
    importing = asyncio.create_task(old_app.run([chat.message(str(n)) for n in range(60)]))
    while not (await chat.read(chat.ann, "messages { totalCount }"))["messages"]["totalCount"]:
        pass
    await chat.ben.do("deleteAccount", userId=chat.ben.id)
    await importing
    await moim.run_queued()
    assert set(await chat.texts(chat.ann)) == {None}


async def test_someone_who_signed_up_here_is_named_by_their_moim_id(chat, moim):
    local = await moim.user("Local")
    await chat.load(chat.member(chat.ben, userId=local.id), chat.message("a"))
    assert await chat.texts(local) == ["a"]


async def test_an_area_declares_a_kind_in_a_few_lines(chat, old_app, moim):
    @package.record_kind("party", PARTIES)
    class PartyRecord:
        space_id: package.ID = package.old_id("space", "Its space.")
        name: str = package.like(CreateSpaceParty)
        created_at: datetime = package.past("When it began.")

    area = package.Area(name="parties", records=[PartyRecord])
    kinds = declared_kinds([area, *moim.services.areas.installed])
    party = {"record": "party", "id": chat.id, "spaceId": chat.id, "name": "P", "createdAt": THEN}
    long = party | {"id": old_app.id("long"), "name": "x" * 51}
    faults = await old_app.faults([party, long, *chat.records], kinds=kinds)
    assert faults == {2: "name: Use at most 50 characters."}
    await chat.load()
    read = await chat.read(chat.ann, "parties(first: 5) { nodes { name } }")
    assert read["parties"]["nodes"] == [{"name": "P"}]
    with pytest.raises(SetupError, match="party needs space, which no area declares"):
        await old_app.run([party], kinds=[PartyRecord])
