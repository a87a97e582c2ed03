"""`ctx.reads` never answers with what its own task has since changed, or could see changed."""

import asyncio
from contextlib import nullcontext, suppress

import pytest

from core.ids import key_of
from datasources.accounts.tables import TOKENS, USERS
from datasources.batches import value_for
from datasources.database import lock
from datasources.deferred import Write
from datasources.effects import CATALOG, EVERYTHING, Effects
from datasources.spaces.events import SpaceUpdated
from datasources.spaces.queries import memberships
from datasources.spaces.tables import MEMBERS, SPACES
from datasources.subjects import with_standing
from gateway.policy.startup import load_api
from resolvers.context import Context, as_operator

RENAME = "UPDATE users SET display_name = 'New' WHERE id = $1"
member_counts = value_for({"id": "uuid"}, "SELECT count(*) FROM space_members WHERE user_id = k.id")


@pytest.fixture
async def key(moim):
    return key_of("User", (await moim.user("Old")).id)


async def name(ctx, key):
    return (await ctx.row(USERS, key)).display_name


@pytest.mark.parametrize(
    "sql",
    [
        RENAME,
        f"WITH renamed AS ({RENAME} RETURNING 1) SELECT count(*) FROM renamed",
        "update /* it's */ ONLY public.\"users\" set display_name = 'New' where id = $1",
        "INSERT INTO users SELECT * FROM users WHERE id = $1"
        " ON CONFLICT (id) DO UPDATE SET display_name = 'New'",
    ],
)
async def test_a_write_is_seen_in_a_transaction_and_outside_one(moim, key, sql):
    other = key_of("User", (await moim.user("Old")).id)
    async with as_operator(moim.services) as inside:
        for ctx, user in ((inside, key), (Context(moim.services), other)):
            assert await name(ctx, user) == "Old"
            await ctx.db.fetch(sql, user)
            assert await name(ctx, user) == "New"


@pytest.mark.parametrize(
    "take",
    [
        lock,
        USERS.lock_group,
        lambda db, key: TOKENS.select(db, "t.user_id = $1", key),
        lambda db, key: db.fetch("SELECT FROM access_tokens WHERE user_id = $1 FOR UPDATE", key),
        lambda db, key: db.fetch("SELECT FROM access_tokens WHERE user_id = $1 FOR KEY SHARE", key),
    ],
    ids=["advisory", "group", "none", "update", "share"],
)
async def test_a_lock_shows_what_others_committed(moim, key, take, request):
    elsewhere = moim.database.pool
    async with as_operator(moim.services) as ctx:
        assert await name(ctx, key) == "Old"
        await elsewhere.execute(RENAME, key)
        await take(ctx.db, key)
        assert await name(ctx, key) == ("Old" if request.node.callspec.id == "none" else "New")


async def test_a_write_keeps_what_was_read_from_other_tables(moim, key):
    async with as_operator(moim.services) as ctx:
        await name(ctx, key)
        await ctx.db.fetch("DELETE FROM access_tokens WHERE user_id = $1", key)
        assert await moim.statements(name(ctx, key)) == 0


async def test_a_cascade_is_seen(room):
    async with as_operator(room.moim.services) as ctx:
        member = await ctx.row(MEMBERS, key_of("SpaceMember", room.staff.member_id))
        assert await ctx.reads.one(member_counts, member.user_id) == 1
        await SPACES.delete(ctx.db, member.space_id)
        assert await ctx.reads.one(MEMBERS.by_id, member.id) is None
        assert await ctx.reads.one(member_counts, member.user_id) == 0


async def test_what_a_savepoint_undid_is_forgotten(moim, key):
    async with as_operator(moim.services) as ctx:
        with suppress(KeyError):
            async with ctx.db.attempt(KeyError):
                await ctx.db.fetch(RENAME, key)
                assert await name(ctx, key) == "New"
                raise KeyError
        assert await name(ctx, key) == "Old"


async def test_a_step_is_seen_once_it_commits(moim, key):
    ctx = Context(moim.services)
    async with moim.database.transaction() as step:
        await asyncio.create_task(step.fetch(RENAME, key))
        assert await name(ctx, key) == "Old"
    assert await name(ctx, key) == "New"


@pytest.mark.parametrize("joining", [False, True])
async def test_a_batch_that_a_write_overtakes_is_not_kept(moim, key, joining):
    read, written = asyncio.Event(), asyncio.Event()

    async def slow(db, keys):
        rows = await USERS.by_id(db, keys)
        read.set()
        await written.wait()
        return [[row] for row in rows]

    async with as_operator(moim.services) as ctx:
        with ctx.reads.joining() if joining else nullcontext():
            early = asyncio.create_task(ctx.reads.lists(slow, [key], USERS.by_id))
            await read.wait()
            await ctx.db.fetch(RENAME, key)
            written.set()
            assert (await early)[0][0].display_name == "Old"
            assert (await ctx.reads.one(slow, key))[0].display_name == "New"
            assert await name(ctx, key) == "New"


async def test_the_rows_of_a_list_are_forgotten(moim, key):
    async with as_operator(moim.services) as ctx:
        await ctx.reads.lists(USERS.lists_by("id"), [key], USERS.by_id)
        await ctx.db.fetch(RENAME, key)
        assert await name(ctx, key) == "New"


RENAMING = Write(RENAME, columns=["display_name"])
NAMED_OLD = USERS.by_column("id", "t.display_name = 'Old'")


@pytest.mark.parametrize(
    ("relation", "names", "write", "kept"),
    [
        (USERS.by_id, ["kind"], RENAMING, True),
        (USERS.by_id, ["kind", "display_name"], RENAMING, False),
        (USERS.by_id, ["kind"], Write(RENAME), False),
        (NAMED_OLD, ["kind"], RENAMING, False),
    ],
    ids=["another column", "that column", "any column", "a column that picks the row"],
)
async def test_some_columns_are_read_again_only_if_they_may_have_changed(
    moim, key, relation, names, write, kept
):
    async with as_operator(moim.services) as ctx:
        before = await ctx.reads.one(relation, key)
        await ctx.db.defer(write, key)
        (after,) = await ctx.reads.columns(relation, [key], USERS, names)
        assert (after is before) == kept
        assert await name(ctx, key) == "New"


@pytest.mark.parametrize(
    "then", [lock, lambda db, key: db.fetch("UPDATE users SET email = NULL WHERE id = $1", key)]
)
async def test_columns_that_one_write_left_alone_are_forgotten_at_the_next(moim, key, then):
    async with as_operator(moim.services) as ctx:
        before = await ctx.row(USERS, key)
        await ctx.db.defer(RENAMING, key)
        await then(ctx.db, key)
        assert (await ctx.reads.columns(USERS.by_id, [key], USERS, ["kind"]))[0] is not before


async def test_an_event_outdates_only_the_computed_column(room):
    key = key_of("Space", room.id)
    async with as_operator(room.moim.services) as ctx:
        before = await ctx.row(SPACES, key)
        await ctx.emit(key, SpaceUpdated())
        assert (await ctx.reads.columns(SPACES.by_id, [key], SPACES, ["name"]))[0] is before
        (after,) = await ctx.reads.columns(SPACES.by_id, [key], SPACES, ["event_head"])
        assert after.event_head == before.event_head + 1


async def test_a_subject_and_its_standing_are_the_rows_that_their_own_reads_give(room, key):
    space_id, user_id = key_of("Space", room.id), key_of("User", room.staff.id)
    apart = Context(room.moim.services).reads
    async with as_operator(room.moim.services) as ctx:
        assert await with_standing(ctx.reads, SPACES, key, memberships, user_id) is None
        for user in (key, user_id):
            space = await with_standing(ctx.reads, SPACES, space_id, memberships, user)
            assert {space} == {await apart.one(SPACES.by_id, space_id)}
            assert await room.moim.statements(ctx.reads.one(memberships, (space_id, user))) == 0
            me = await ctx.reads.one(memberships, (space_id, user))
            assert me == await apart.one(memberships, (space_id, user))
        assert [load_api().type_of(row).name for row in (space, me)] == ["Space", "SpaceMember"]
        await MEMBERS.delete(ctx.db, me.id)
        assert await ctx.reads.one(SPACES.by_id, space_id) is space
        assert await ctx.reads.one(memberships, (space_id, user_id)) is None


async def test_another_request_clears_nothing(room, key):
    ctx = Context(room.moim.services)
    await name(ctx, key)
    await room.say(room.owner, "Hello")
    await room.moim.visitor.query("{ __typename }")
    assert await room.moim.statements(name(ctx, key)) == 0


async def test_what_an_area_hides_in_the_database_is_allowed_for(moim):
    with suppress(KeyError):
        async with moim.database.transaction() as db:
            for sql in (
                "CREATE TABLE shelves (id int PRIMARY KEY)",
                "CREATE TABLE books (id int PRIMARY KEY, at int REFERENCES shelves"
                " ON DELETE CASCADE)",
                "CREATE TABLE notes (book int REFERENCES books ON DELETE SET NULL)",
                "CREATE TABLE loans (id int)",
                "CREATE VIEW shown AS TABLE books",
                "CREATE FUNCTION tidy() RETURNS void LANGUAGE sql AS 'DELETE FROM notes'",
                "CREATE FUNCTION lent() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN END'",
                "CREATE TRIGGER lent AFTER INSERT ON loans EXECUTE FUNCTION lent()",
                "CREATE TABLE slips (a int, b int)",
                "CREATE TRIGGER lent AFTER UPDATE OF a ON slips EXECUTE FUNCTION lent()",
                "CREATE TABLE fines (a int, b int GENERATED ALWAYS AS (a) STORED)",
                "CREATE TRIGGER lent AFTER UPDATE OF b ON fines EXECUTE FUNCTION lent()",
                "CREATE TABLE dues (a int)",
                "CREATE TRIGGER lent AFTER UPDATE ON dues EXECUTE FUNCTION lent()",
            ):
                await db.fetch(sql)
            effects = Effects(await db.fetch(CATALOG))
            raise KeyError
    assert effects.changed("DELETE FROM shelves") == {"shelves", "books", "notes"}
    assert effects.changed("UPDATE shelves SET id = 1") == {"shelves"}
    assert effects.changed("INSERT INTO audit_log DEFAULT VALUES") == {"audit_log"}
    assert effects.changed("INSERT INTO pgqueuer DEFAULT VALUES") == {"pgqueuer"}
    assert not effects.changed("SELECT 'delete from books' FROM shown, loans -- for update")
    for sql in ("INSERT INTO loans VALUES (1)", "DELETE FROM shown", "SELECT tidy()", "TRUNCATE a"):
        assert effects.changed(sql) is EVERYTHING, sql
    assert effects.changed("UPDATE slips SET b = 1") == {"slips"}
    for table in ("slips", "fines", "dues"):
        assert effects.changed(f"UPDATE {table} SET a = 1") is EVERYTHING, table
    assert effects.read("SELECT * FROM shown") is EVERYTHING
