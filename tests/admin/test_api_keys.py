"""A key runs its owner's spaces, and reaches nothing else."""

import asyncio
from datetime import timedelta

import pytest

from datasources.reads import Reads
from permissions import spaces
from permissions.checks import CHECKS, verdicts
from permissions.viewer import identify, token_digest
from tests.admin.helpers import NODE, key, tables_holding
from tests.support.files import upload_image
from tests.support.spaces import Room

SPACES = "{ apiKeySpaces { nodes { id } } }"


async def new_key(owner):
    made = await owner.do("createApiKey", "secret apiKey { id }", label="bot")
    return owner.endpoint.client(made["secret"], id=made["apiKey"]["id"])


@pytest.fixture
async def room(moim):
    room = await Room.create(moim, "PREMIUM", inviteOnly=True)
    room.bot, room.participant = await new_key(room.owner), await room.join()
    return room


async def test_keys_are_listed_hashed_limited_and_revoked(moim, room):
    owner, bot, other = room.owner, room.bot, await moim.user(plan="PRO")
    listed = await owner.query("{ viewer { apiKeys { nodes { id label lastFour } } } }")
    assert listed["apiKeys"]["nodes"] == [
        {"id": bot.id, "label": "bot", "lastFour": bot.token[-4:]}
    ]
    assert await tables_holding(moim, bot.token[8:]) == set()
    assert (await other.attempt("createApiKey", label="x")).outcome == "PLAN_REQUIRED"
    assert (await other.attempt("revokeApiKey", apiKeyId=bot.id)).outcome == "NOT_FOUND"
    assert (await owner.send(SPACES)).codes == ["FORBIDDEN"]
    results = await asyncio.gather(*(owner.attempt("createApiKey", label="x") for _ in range(22)))
    assert sorted(one.outcome for one in results) == ["LIMIT_REACHED"] * 3 + ["OK"] * 19
    stream = await room.watch(bot)
    await owner.do("revokeApiKey", apiKeyId=bot.id)
    assert await stream.end() == "UNAUTHENTICATED"
    assert (await bot.send(SPACES)).codes == ["UNAUTHENTICATED"]


async def test_a_key_runs_its_spaces_but_hears_nothing_private(room):
    owner, bot, member = room.owner, room.bot, room.participant
    assert (await bot.query(SPACES))["nodes"] == [{"id": room.id}]
    party = await room.party(member, owner)
    stream = await room.watch(bot)
    private = [
        await room.say(member, "to the owner", whisperTo=owner.member_id),
        await room.say(owner, "from the owner", whisperTo=member.member_id),
        await room.say(owner, "to the party", partyId=party),
    ]
    await bot.do("postSpaceAnnouncement", spaceId=room.id, content="7시 시작")
    assert (await stream.next())["message"]["content"] == "7시 시작"
    assert await room.texts(bot) == ["7시 시작"]
    for id in private:
        assert (await bot.send(NODE, {"id": id})).codes == ["NOT_FOUND"]
        assert (await bot.attempt("deleteChatMessage", messageId=id)).outcome == "NOT_FOUND"
    assert await room.read(bot, "presentCount viewerMember { id }") == {
        "presentCount": 0,
        "viewerMember": None,
    }
    signals = await bot.subscribe(
        f'subscription {{ spaceSignals(spaceId: "{room.id}") {{ payload }} }}'
    )
    assert await signals.end() == "FORBIDDEN"
    assert (
        await bot.attempt("sendChatMessage", spaceId=room.id, content="x")
    ).outcome == "FORBIDDEN"
    assert (await bot.attempt("leaveSpaceParty", partyId=party)).outcome == "NOT_A_MEMBER"
    for uploader, expected in ((bot, "OK"), (member, "NOT_FOUND")):
        branding = {"logoId": await upload_image(uploader)}
        assert (
            await bot.attempt("updateSpace", spaceId=room.id, branding=branding)
        ).outcome == expected
    await bot.do("kickSpaceMember", memberId=member.member_id)


async def test_a_key_reaches_nothing_else_of_its_owners(moim, room):
    owner, bot = room.owner, room.bot
    await moim.database.fetch("UPDATE users SET role = 'SUPER_ADMIN' WHERE id = $1", key(owner.id))
    joined, foreign = await Room.create(moim), await Room.create(moim, allowGuests=True)
    record = (await owner.do("joinSpace", "member { id }", spaceId=joined.id))["member"]["id"]
    guide = await owner.do("createGuide", "guide { viewerMember { id } }", name="g", nickname="nn")
    for space in (joined, foreign):
        assert (await space.look(bot, "messages { totalCount }")).codes == ["FORBIDDEN"]
        assert await space.enter(bot) == "FORBIDDEN"
    for id in (record, guide["guide"]["viewerMember"]["id"], bot.id):
        assert (await bot.send(NODE, {"id": id})).codes == ["FORBIDDEN"]
    for query in ("{ viewer { user { id } } }", "{ admins { totalCount } }"):
        assert (await bot.send(query)).codes == ["FORBIDDEN"]
    for mutation, input in {
        "createSpace": {"name": "x"},
        "createApiKey": {"label": "x"},
        "revokeApiKey": {"apiKeyId": bot.id},
        "updateProfile": {"displayName": "x"},
        "createReport": {"targetId": room.id, "reason": "SPAM"},
        "deleteAccount": {"userId": owner.id},
        "createDataExport": {},
        "signOut": {},
    }.items():
        assert (await bot.attempt(mutation, **input)).outcome == "FORBIDDEN", mutation

    # Whatever rules an area adds, a key passes none that needs a sign-in.
    reads = Reads(moim.database, moim.clock)
    viewer = await identify(reads, token_digest(bot.token))
    closed = [
        r for r, check in CHECKS.items() if not check.signed_out and r not in spaces.RULES.members
    ]
    passed = [rule for rule in closed if not any(await verdicts(reads, rule, [(viewer, None)]))]
    assert passed == ["API_KEY"]


async def test_a_key_dies_with_the_plan_the_account_or_the_ownership(moim, room, staff):
    owner, bot = room.owner, room.bot
    set_end = "UPDATE users SET plan_expires_at = $2 WHERE id = $1"
    await moim.database.fetch(set_end, key(owner.id), moim.clock.now() + timedelta(hours=1))
    stream = await room.watch(bot)
    moim.clock.advance(hours=1)
    assert await stream.end() == "UNAUTHENTICATED"
    assert (await bot.send(SPACES)).codes == ["UNAUTHENTICATED"]
    assert (await owner.attempt("createApiKey", label="x")).outcome == "PLAN_REQUIRED"

    await moim.database.fetch(set_end, key(owner.id), None)
    stream = await room.watch(bot)
    await owner.do("transferSpaceOwnership", memberId=room.participant.member_id)
    assert await stream.end() in ("FORBIDDEN", "NOT_FOUND")
    assert (await bot.query(SPACES))["nodes"] == []
    await staff.admin.do("suspendUser", userId=owner.id, reason="test")
    assert (await bot.send(SPACES)).codes == ["UNAUTHENTICATED"]
