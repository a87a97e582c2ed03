"""Everything that must wake a live query, and what that costs when nothing does."""

import asyncio

import pytest

from core.ids import split_id
from datasources.spaces.tables import SPACES
from gateway.live.query import LiveQuery
from resolvers.context import as_operator
from tests.support.database import execute
from tests.support.live import polled, settled, steady, watch
from tests.support.relay import redis_relay
from tests.support.spaces import Room
from tests.support.transports import until

RENAME = "UPDATE spaces SET name = $2 WHERE id = $1"


def key(global_id):
    return split_id(global_id)[1]


@pytest.fixture
def runs(monkeypatch):
    """The query of each run. `runs.then` is awaited once, after the next."""

    class Runs(list):
        then = None

    seen, run = Runs(), LiveQuery.run

    async def noted(query, viewer):
        seen.append(query)
        result = await run(query, viewer)
        if then := seen.then:
            seen.then = None
            await then()
        return result

    monkeypatch.setattr(LiveQuery, "run", noted)
    return seen


async def test_writes_outside_a_request_wake_it_with_redis_down(servers, start):
    async with redis_relay(servers.redis_url) as relay:
        reading, writing = [await start(redis_url=relay.url) for _ in range(2)]
        room = await Room.create(reading)
        relay.switch("down")
        name = await watch(room.owner, "name presentCount", room.id)
        assert (await name.result()).denied == {"node.presentCount": "UNAVAILABLE"}
        await steady(reading)
        async with as_operator(writing.services) as ctx:  # As a command or a job does.
            await SPACES.update(ctx.db, await ctx.row(SPACES, key(room.id)), name="Command")
        assert (await name.result()).value["name"] == "Command"
        await writing.database.fetch(RENAME, key(room.id), "No transaction")
        assert (await name.result()).value["name"] == "No transaction"
        relay.switch("up")
        assert await name.next() == {"name": "No transaction", "presentCount": 0}


async def test_no_commit_falls_between_polls_runs_and_connections(servers, start, runs):
    moim = await start()
    room, other = await Room.create(moim), await Room.create(moim)
    name = await watch(room.owner, "name", room.id)
    await name.next()
    await steady(moim)

    async with moim.database.transaction() as slow:
        await slow.fetch(RENAME, key(room.id), "Began first, ended last")
        await other.owner.do("updateSpace", spaceId=other.id, name="Other")
        await settled(moim)
    assert await name.next() == {"name": "Began first, ended last"}
    await settled(moim)

    async def meanwhile():
        await moim.database.fetch(RENAME, key(room.id), "During a run")
        await polled(moim)

    runs.then = meanwhile
    await moim.database.fetch(RENAME, key(room.id), "Before a run")
    while await name.next() != {"name": "During a run"}:
        pass

    others = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
    await execute(servers.database_url, f"SELECT pg_terminate_backend(pid, 5000) {others}")
    await room.owner.at(await start()).do("updateSpace", spaceId=room.id, name="Cut off")
    assert await name.next() == {"name": "Cut off"}

    # As after an outage so long that the lease lapsed, and a commit went unrecorded.
    lapse = "UPDATE live_lease SET expires_at = now() - interval '1 second'"
    unrecorded = f"UPDATE spaces SET name = 'Lapsed' WHERE id = '{key(room.id)}'"
    await execute(servers.database_url, f"{lapse}; {unrecorded}")
    assert await name.next() == {"name": "Lapsed"}


async def test_a_commit_is_recorded_only_under_a_lease_and_in_no_more_round_trips(start, no_lease):
    writing, reading = await start(), await start()
    room = await Room.create(writing)

    async def rename(name):
        return await writing.statements(room.owner.do("updateSpace", spaceId=room.id, name=name))

    async def recorded():
        return len(await writing.database.fetch("SELECT FROM live_changes WHERE tables <> '{}'"))

    unwatched = await rename("Nobody watches")
    assert await recorded() == 0
    name = await watch(room.owner.at(reading), "name", room.id)
    await name.next()
    await steady(reading)
    assert await rename("Watched") == unwatched
    assert await recorded() == 1
    assert await name.next() == {"name": "Watched"}


async def test_a_writer_that_has_not_heard_of_the_lease_still_wakes_it(
    start, no_lease, monkeypatch
):
    writing, reading = await start(), await start()
    room = await Room.create(writing)
    writing.database.audience.hear("SELECT 0", float("inf"))  # It never hears otherwise.
    async with writing.database.transaction() as late:
        await late.fetch(RENAME, key(room.id), "Its commit was held up")
        name = await watch(room.owner.at(reading), "name", room.id)
        assert await name.next() == {"name": "Room"}
        await steady(reading)
    assert await name.next() == {"name": "Its commit was held up"}

    monkeypatch.setattr("datasources.change_feed.TRUSTED_SECONDS", 3_600)
    name = await watch(room.owner.at(await start()), "name", room.id)
    await name.next()
    await room.owner.do("updateSpace", spaceId=room.id, name="Just after")
    assert await name.next() == {"name": "Just after"}


async def test_nothing_runs_at_rest_and_another_group_only_in_turn(start, runs):
    moim = await start(live_rechecks_per_second=0.001)
    moim.clock.moment = moim.clock.start_of(moim.clock.today())
    room, other = await Room.create(moim), await Room.create(moim)
    select = "name presentCount viewerPermissions members { nodes { name restriction } }"
    for _ in range(5):
        await (await watch(room.owner, select, room.id)).next()
    await steady(moim)
    runs.clear()
    moim.clock.advance(hours=1)
    await polled(moim, 5)
    assert runs == []
    await other.owner.do("updateSpace", spaceId=other.id, name="Elsewhere")
    await polled(moim, 3)
    assert len(runs) == 1


async def test_a_recheck_finds_a_change_that_names_no_id(moim, room):
    name = await watch(room.owner, "name", room.id)
    await name.next()
    await steady(moim)
    bulk = "UPDATE spaces SET name = 'Bulk' WHERE id::text = $1"
    await moim.database.fetch(bulk, str(key(room.id)))
    assert await name.next() == {"name": "Bulk"}


async def test_the_clock_ends_a_mute_and_a_ban(moim, room):
    await room.owner.do("muteSpaceMember", memberId=room.staff.member_id, minutes=5)
    ban = {"memberId": room.participant.member_id, "ban": True, "banMinutes": 10}
    await room.owner.do("kickSpaceMember", **ban)
    muted = await watch(room.owner, "restriction", room.staff.member_id)
    banned = await watch(room.owner, "bannedMembers { totalCount }", room.id)
    assert await muted.next() == {"restriction": "MUTED"}
    assert await banned.next() == {"bannedMembers": {"totalCount": 1}}
    await steady(moim)
    moim.clock.advance(minutes=5)
    assert await muted.next() == {"restriction": "NONE"}
    moim.clock.advance(minutes=5)
    assert await banned.next() == {"bannedMembers": {"totalCount": 0}}


async def test_a_seat_that_lapses_leaves_the_count(moim, room, monkeypatch):
    await room.watch(room.participant)
    present = await watch(room.owner, "presentCount", room.id)
    assert await present.next() == {"presentCount": 1}
    monkeypatch.setattr(moim.services.presence, "_held", {})  # Its worker has died.
    moim.clock.advance(seconds=21)
    assert await present.next() == {"presentCount": 0}


async def test_a_rate_is_charged_once(moim, room, monkeypatch):
    invite = await watch(moim.visitor, f'spaceInvite(code: "{room.code}") {{ name }}')
    await invite.next()
    monkeypatch.setattr(moim.services.rates, "spend", None)
    await room.owner.do("updateSpace", spaceId=room.id, name="Hall")
    assert await invite.next() == {"name": "Hall"}


async def test_a_field_that_writes_without_its_declaration_fails(moim, monkeypatch):
    monkeypatch.setattr("gateway.operations.live._is_refused", lambda field: False)
    monkeypatch.setattr("gateway.operations.errors.log.error", lambda *_, **__: None)
    shared = await watch(moim.visitor, 'shared(token: "stats-a-b") { __typename }')
    assert (await shared.result()).codes == ["INTERNAL"]


@pytest.mark.parametrize("large", [False, True])
async def test_a_slow_reader_gets_only_the_latest(moim, room, monkeypatch, large):
    reading, take = asyncio.Event(), LiveQuery.take

    async def slowly(query):
        if query._writing:
            await reading.wait()
        return await take(query)

    monkeypatch.setattr(LiveQuery, "take", slowly)
    if large:
        monkeypatch.setattr("gateway.live.query._MOST_BYTES_KEPT", 10)
    name = await watch(room.owner, "name", room.id)
    await name.next()
    (query,) = moim.hub.live.queries
    for text in ("One", "Two"):
        before = query._waiting
        await room.owner.do("updateSpace", spaceId=room.id, name=text)

        async def has_run(before=before):
            return query._waiting != before

        await until(has_run)
    assert bool(query._waiting[0]) != large
    reading.set()
    assert await name.next() == {"name": "Two"}
    await settled(moim)
    assert await name.unread() == []


async def test_one_callers_slow_runs_hold_nobody_else_up(moim, room, runs):
    release = asyncio.Event()
    runs.then = release.wait
    held = [await watch(room.owner, "name", room.id) for _ in range(8)]
    assert await (await watch(room.staff, "name", room.id)).next() == {"name": "Room"}
    assert len(runs) == 2
    release.set()
    assert [await one.next() for one in held] == [{"name": "Room"}] * 8
