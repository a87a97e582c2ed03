"""What a worker keeps about a stream's many readers never outlasts the rows behind it."""

from datetime import timedelta

import pytest

from core.errors import forbidden
from datasources.conditions import all_of
from datasources.policies import need
from datasources.spaces.tables import Space
from gateway.streams import hub, rights, roster
from permissions.checks import CHECKS
from permissions.row_rules import VIEWER, row_rule
from permissions.rule import given_facts
from permissions.spaces.rules import SpaceRule
from permissions.spaces.standing import IS_MEMBER, MEMBERSHIP, standings_for
from tests.admin.helpers import key
from tests.admin.test_api_keys import new_key
from tests.support.spaces import Room

LOSSES = {
    "DELETE FROM access_tokens WHERE user_id = $1": "UNAUTHENTICATED",
    "UPDATE access_tokens SET expires_at = '2001-01-01' WHERE user_id = $1": "UNAUTHENTICATED",
    "UPDATE access_tokens SET scope_id = id WHERE user_id = $1": "FORBIDDEN",
    "UPDATE users SET status = 'SUSPENDED' WHERE id = $1": "UNAUTHENTICATED",
    "UPDATE space_members SET left_at = now() WHERE user_id = $1": "FORBIDDEN",
    "DELETE FROM space_members WHERE user_id = $1": "FORBIDDEN",
}


@pytest.fixture(autouse=True)
def crowds_of_two(monkeypatch):
    monkeypatch.setattr(rights, "_CROWD", 2)


@pytest.fixture
def no_sweep(monkeypatch):
    monkeypatch.setattr(hub, "_SWEEP_SECONDS", 3_600)


async def all_hear(room, streams, text, sender=None, **options):
    await room.say(sender or room.owner, text, **options)
    for stream in streams:
        assert (await stream.next())["message"]["content"] == text


async def watching(room, *clients):
    """Their streams, after a round that left them in the roster."""
    streams = [await room.watch(client) for client in clients]
    await all_hear(room, streams, "hello")
    return streams


async def test_unchanged_readers_are_not_decoded_or_asked_about_again(no_sweep, room, monkeypatch):
    streams = await watching(room, room.owner, room.staff, room.participant, await room.guest())
    with monkeypatch.context() as patch:
        patch.delattr(roster, "_decode")
        patch.delattr(rights, "_sliced_verdicts")
        await all_hear(room, streams, "again", room.participant)


async def test_nothing_committed_after_a_change_in_plain_sql_is_delivered(no_sweep, moim, room):
    losers = [await room.join() for _ in LOSSES]
    streams = await watching(room, *losers, room.owner, room.staff)
    for loser, (sql, code) in zip(losers, LOSSES.items(), strict=True):
        await moim.database.fetch(sql, key(loser.id))
        lost, *streams = streams
        await all_hear(room, streams, "secret")
        assert await lost.end() == code
        await all_hear(room, streams, "the rest are kept again")


async def test_the_sweep_ends_an_idle_reader_of_a_crowd(moim, room):
    lost, *streams = await watching(room, room.participant, room.owner, room.staff)
    await moim.database.fetch(
        "DELETE FROM space_members WHERE user_id = $1", key(room.participant.id)
    )
    assert await lost.end() == "FORBIDDEN"
    await all_hear(room, streams, "still here")


async def test_a_token_expires_though_no_row_changes(no_sweep, moim, room):
    moim.clock.advance(days=13)
    sender, other = await room.join(), await room.join()
    lost, *streams = [await room.watch(one) for one in (room.participant, sender, other)]
    await all_hear(room, [lost, *streams], "hello", sender)
    moim.clock.advance(days=1)
    await all_hear(room, streams, "secret", sender)
    assert await lost.end() == "UNAUTHENTICATED"


@pytest.mark.parametrize("form", ["conditions", "python"])
async def test_a_rule_that_reads_the_clock_is_asked_each_time(
    no_sweep, moim, room, monkeypatch, form
):
    end, closed = moim.clock.now() + timedelta(hours=1), forbidden("Closed.")
    checks = {
        "conditions": row_rule(
            lambda _: [need(all_of(IS_MEMBER, VIEWER.now < end), closed)],
            Space,
        ),
        "python": given_facts(
            standings_for,
            lambda me, _: None if me.now < end else closed,
            Space,
            standing=MEMBERSHIP.relation,
        ),
    }
    monkeypatch.setitem(CHECKS, SpaceRule.SPACE_MEMBER, checks[form])
    streams = await watching(room, room.staff, room.participant)
    moim.clock.advance(hours=2)
    await room.say(room.owner, "secret")
    assert [await stream.end() for stream in streams] == ["FORBIDDEN"] * 2


async def test_the_rule_alone_keeps_a_whisper_from_the_crowd(no_sweep, moim, room):
    """Its event is stored for every reader here, as if its writer had named no audience."""
    others = [await room.join() for _ in range(2)]
    *outside, target = await watching(room, *others, room.staff, room.participant)
    await moim.database.fetch(
        "CREATE FUNCTION for_all() RETURNS trigger LANGUAGE plpgsql"
        " AS 'BEGIN NEW.audience = NULL; RETURN NEW; END'"
    )
    try:
        await moim.database.fetch(
            "CREATE TRIGGER for_all BEFORE INSERT ON events FOR EACH ROW EXECUTE FUNCTION for_all()"
        )
        await all_hear(room, [target], "psst", whisperTo=room.participant.member_id)
    finally:
        await moim.database.fetch("DROP FUNCTION for_all CASCADE")
    await all_hear(room, [*outside, target], "public")


async def test_an_api_key_beside_a_crowd_is_asked_about_itself(no_sweep, moim):
    room = await Room.create(moim, plan="PREMIUM")
    bot, member = await new_key(room.owner), await room.join()
    lost, *streams = await watching(room, bot, room.owner, member)
    await moim.database.fetch(
        "UPDATE space_members SET role = 'STAFF' WHERE user_id = $1", key(room.owner.id)
    )
    await all_hear(room, streams, "secret")
    assert await lost.end() == "FORBIDDEN"
