"""SQL statements follow the shape of a query, not the number of rows."""

import asyncio

from tests.support.spaces import Room

MEMBER = """id name user { displayName } permissions isPresent party { name } space { name }
            restriction restrictedBy { displayName } restrictionReason"""
LISTS = {
    "spaces": """name branding { color } viewerMember { role } viewerPermissions eventCursor
                 owner { name } presentCount inviteCode""",
    "members": f"members(first: 5) {{ totalCount nodes {{ {MEMBER} }} }}",
    "bans": f"bannedMembers(first: 5) {{ totalCount nodes {{ {MEMBER} }} }}",
    "messages": """messages(last: 5) { totalCount nodes {
        content sender { name } whisperTo { name } party { name } deletedBy { displayName }
    } }""",
    "parties": """parties(first: 2) { totalCount nodes {
        name members(first: 5) { totalCount nodes { name } }
    } }""",
    "log": """log(first: 5) { totalCount nodes {
        action actor { displayName } target { name } messageText
    } }""",
    "stats": """stats { memberCount presentCount peakPresent messagesPerDay(days: 2) { count }
                moderation { kicks } }""",
    "members and messages": """members(first: 5) { nodes { name } }
                               messages(last: 5) { nodes { content senderName } }""",
}


async def fill(moim, owner):
    """A space with members of its own, a ban, a party and each kind of message."""
    room = Room()
    made = await owner.do("createSpace", "space { id }", name="Room")
    room.moim, room.owner, room.id, room.code = moim, owner, made["space"]["id"], None
    mina, banned = await room.join(), await room.join()
    spam = await room.say(banned, "Spam")
    await room.say(owner, "Psst", whisperTo=mina.member_id)
    await room.say(owner, "Team", partyId=await room.party(owner))
    await owner.do("deleteChatMessage", messageId=spam)
    await owner.do("kickSpaceMember", memberId=banned.member_id, ban=True)


async def test_50_spaces_take_as_many_statements_as_2(start):
    moim = await start(max_cost=1_000_000)
    owner = await moim.user(plan="PREMIUM")

    async def counts(spaces):
        async def read(select):
            query = f"{{ viewer {{ spaces(first: 50) {{ totalCount nodes {{ {select} }} }} }} }}"
            page = (await owner.query(query))["spaces"]
            assert page["totalCount"] == len(page["nodes"]) == spaces
            for value in page["nodes"][-1].values():
                assert not isinstance(value, dict) or value.get("nodes") != []

        return {name: await moim.statements(read(select)) for name, select in LISTS.items()}

    for _ in range(2):
        await fill(moim, owner)
    few = await counts(2)
    for _ in range(12):
        await asyncio.gather(*(fill(moim, owner) for _ in range(4)))
    assert await counts(50) == few
