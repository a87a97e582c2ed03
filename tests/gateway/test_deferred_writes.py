"""A deferred write takes fewer round trips, and otherwise acts as if it had been sent at once."""

import asyncio
from contextlib import suppress
from uuid import uuid4

import asyncpg
import pytest

from core.ids import split_id
from datasources import audit, outbox
from datasources.database import fetch_value, lock
from datasources.deferred import Write
from datasources.effects import CATALOG, Effects
from datasources.spaces.events import SpaceUpdated
from resolvers.context import as_operator
from tests.support.database import holding_lock, until_waiting
from tests.support.places import Circle

ADD_A = Write("INSERT INTO a (word) VALUES ($1)")
ADD_B = Write("INSERT INTO b (word) VALUES ($1)")
ALL = "SELECT word FROM (TABLE a UNION ALL TABLE b UNION ALL TABLE c) t ORDER BY n"


@pytest.fixture
async def database(moim):
    """Has the tables a, b and c, whose rows are numbered from one sequence."""
    await moim.database.pool.execute(
        """
        CREATE SEQUENCE abc;
        CREATE TABLE a (n int DEFAULT nextval('abc'), word text UNIQUE);
        CREATE TABLE b (LIKE a INCLUDING ALL);
        CREATE TABLE c (LIKE a INCLUDING ALL);
        """
    )
    yield moim.database
    await moim.database.pool.execute("DROP TABLE a, b, c CASCADE; DROP SEQUENCE abc")


async def words(db):
    return [word for (word,) in await db.fetch(ALL)]


@pytest.mark.parametrize(
    ("last", "rows", "trips"),
    [
        ("INSERT INTO c (word) VALUES ($1) RETURNING word", [("3",)], 1),
        ("INSERT INTO c (word) VALUES ($1) -- returning nothing", [], 1),
        ("INSERT INTO c (word) VALUES ($1) RETURNING word;", [("3",)], 2),
        ("WITH w AS (INSERT INTO c (word) VALUES ($1)) SELECT 1", [(1,)], 2),
        ("INSERT INTO b (word) VALUES ($1) RETURNING word", [("3",)], 2),
        ("INSERT INTO c (word) SELECT $1 FROM a RETURNING word", [("3",)], 2),
    ],
)
async def test_they_go_before_the_next_write_and_with_it_if_they_can(
    moim, database, last, rows, trips
):
    async def write():
        await db.defer(ADD_A, "1")
        await db.defer(ADD_B, "2")
        assert list(map(tuple, await db.fetch(last, "3"))) == rows

    async with database.transaction() as db:
        await db.fetch("SELECT")
        assert await moim.statements(write()) == trips
    assert await words(database) == ["1", "2", "3"]


async def test_they_keep_their_order_and_see_each_other(moim, database):
    async def write():
        async with database.transaction() as db:
            await db.defer(ADD_B, "1")
            await db.defer(ADD_A, "2")
            await db.defer(ADD_A, "3")
            await db.defer(Write("INSERT INTO c (word) SELECT count(*) + 2 FROM a"))
            await db.defer(ADD_B, "5")

    assert await moim.statements(write()) == 5  # With BEGIN and COMMIT.
    assert await words(database) == list("12345")


async def test_only_a_read_that_could_see_them_sends_them(moim, database):
    async with database.transaction() as db:
        await db.fetch("SELECT")
        await db.defer(ADD_A, "1")
        assert await moim.statements(db.fetch("TABLE b")) == 1
        assert await words(db) == ["1"]


async def test_what_a_view_or_a_trigger_hides_is_allowed_for(database):
    await database.pool.execute(
        """
        CREATE VIEW shown AS TABLE a;
        CREATE FUNCTION pg_temp.copy() RETURNS trigger LANGUAGE plpgsql
            AS 'BEGIN INSERT INTO c (word) VALUES (NEW.word); RETURN NULL; END';
        CREATE TRIGGER copy AFTER INSERT ON b FOR EACH ROW EXECUTE FUNCTION pg_temp.copy();
        """
    )
    database.effects = Effects(await database.fetch(CATALOG))
    async with database.transaction() as db:
        await db.defer(ADD_A, "1")
        assert await fetch_value(db, "SELECT word FROM shown") == "1"
        await db.defer(ADD_B, "2")
        assert await fetch_value(db, "SELECT word FROM c") == "2"


async def test_a_rollback_drops_them(database):
    with suppress(KeyError):
        async with database.transaction() as db:
            await db.fetch("SELECT")
            await db.defer(ADD_A, "1")
            raise KeyError
    assert await words(database) == []
    with pytest.raises(RuntimeError, match="has ended"):
        await db.defer(ADD_A, "2")


@pytest.mark.parametrize("locking", [False, True])
@pytest.mark.parametrize("before", [[], ["before"]])
async def test_a_savepoint_undoes_those_of_its_block_sent_or_not(database, before, locking):
    async with database.transaction() as db:
        for word in before:
            await db.defer(ADD_A, word)
        with suppress(KeyError):
            async with db.attempt(KeyError):
                if locking:
                    await lock(db, uuid4())
                await db.defer(ADD_A, "sent")
                assert await words(db) == [*before, "sent"]
                await db.defer(ADD_B, "not sent")
                raise KeyError
        await db.defer(ADD_A, "after")
    assert await words(database) == [*before, "after"]


@pytest.mark.parametrize("swallowed", [False, True])
async def test_one_that_fails_fails_its_transaction(database, swallowed):
    async def write():
        async with database.transaction() as db:
            db.after_commit.append(pytest.fail)
            await db.fetch("INSERT INTO a (word) VALUES ('1')")
            await db.defer(ADD_A, "1")
            if swallowed:
                with suppress(asyncpg.UniqueViolationError):
                    await words(db)

    with pytest.raises(asyncpg.UniqueViolationError):
        await write()
    assert await words(database) == []
    assert not await database.fetch(
        "SELECT FROM pg_stat_activity WHERE state LIKE 'idle in%' AND datname = current_database()"
    )


async def test_wrong_arguments_are_refused_at_once(database):
    async with database.transaction() as db:
        with pytest.raises(TypeError, match="2 arguments for 1"):
            await db.defer(ADD_A, "1", "2")


async def test_writers_without_a_lock_leave_no_gap_and_log_in_the_order_of_events(moim):
    stream_id = uuid4()

    async def write(n):
        with suppress(KeyError):
            async with as_operator(moim.services) as ctx:
                await ctx.emit(stream_id, SpaceUpdated(), last_for=[target := uuid4()])
                await ctx.audit("spaces", stream_id, "TEST", target)
                if n % 4 == 0:
                    await outbox.spans(ctx.db, [stream_id])
                    raise KeyError

    await asyncio.gather(*map(write, range(40)))
    events = await outbox.read(moim.database, stream_id, 0, 100)
    assert [event.envelope.position for event in events] == list(range(1, 31))
    log = "SELECT target_id FROM audit_log WHERE scope_id = $1 ORDER BY number"
    logged = [set(row) for row in await moim.database.fetch(log, stream_id)]
    assert logged == [event.envelope.last_for for event in events]


async def test_a_failed_audit_row_fails_the_mutation(room, monkeypatch):
    broken = Write(audit._RECORD.body.replace("$2", "nullif($2, $2)"))
    monkeypatch.setattr(audit, "_RECORD", broken)
    for key in (None, str(uuid4())):
        result = await room.owner.attempt(
            "postSpaceAnnouncement", key=key, spaceId=room.id, content="Lost"
        )
        assert result.codes == ["INTERNAL"]
        room.moim.clock.advance(minutes=1)
    assert await room.read(room.owner, "messages(first: 1) { nodes { id } }") == {
        "messages": {"nodes": []}
    }


@pytest.mark.parametrize("key", [None, str(uuid4())], ids=["plain", "keyed"])
async def test_the_rule_sees_what_was_committed_while_the_lock_was_awaited(room, key):
    moim = room.moim
    async with holding_lock(moim.services.settings.database_url, split_id(room.id)[1]):
        sending = asyncio.create_task(
            room.participant.attempt("sendChatMessage", key=key, spaceId=room.id, content="Hi")
        )
        await until_waiting(moim.database, [sending])
        await moim.database.fetch(
            "DELETE FROM space_members WHERE id = $1", split_id(room.participant.member_id)[1]
        )
    assert (await sending).outcome == "FORBIDDEN"


async def test_a_payload_is_judged_and_read_as_things_are_after_the_write(room):
    circle = await Circle.create(room.moim)
    given = {"placeId": await circle.place(), "tier": "A", "body": "Good"}
    select = "review { place { stats { reviewCount } } }"
    made = await circle.owner.do("createReview", select, **given)
    assert made["review"]["place"]["stats"] == {"reviewCount": 1}
    heir = await circle.join()
    select = "guide { log(first: 1) { nodes { id } } }"
    handed = await circle.owner.attempt("transferGuideOwnership", select, memberId=heir.member_id)
    assert handed.codes == ["FORBIDDEN"]
    assert handed.value == {"guide": {"log": None}, "userErrors": []}


async def test_the_round_trips_of_a_mutation(room):
    """Each count includes the token, BEGIN with the lock, the subject, the write and COMMIT."""
    moim, circle = room.moim, await Circle.create(room.moim)
    place, member = await circle.place(), await circle.join()
    keyed = {"key": str(uuid4()), "spaceId": room.id, "content": "Hi"}
    work = {
        "message": room.say(room.participant, "Hi"),
        "keyed message": room.participant.do("sendChatMessage", "message { id }", **keyed),
        "review": circle.review(member, place),
    }
    counts = {name: await moim.statements(one) for name, one in work.items()}
    assert counts == {"message": 5, "keyed message": 9, "review": 5}
