"""A space with one person in each role."""

import pytest

EVENTS = """
subscription($spaceId: ID!, $after: String) {
  spaceEvents(spaceId: $spaceId, after: $after) {
    __typename
    cursor
    ... on ChatMessagePosted { message { id type content } }
    ... on SpaceAnnouncementPosted { message { id type content } }
    ... on ChatMessageDeleted { messageId deletedBy { id } }
    ... on SpaceMemberEvent { memberId }
    ... on SpaceMemberMuted { mutedUntil reason }
    ... on SpaceMemberKicked { reason banned }
    ... on SpaceMemberRoleChanged { role }
  }
}
"""


class Room:
    """Each client that it makes has a `member_id`."""

    @classmethod
    async def create(cls, moim, plan="PRO", **settings):
        room = cls()
        room.moim = moim
        room.owner = await moim.user("Owner", plan=plan)
        select = "space { id inviteCode viewerMember { id } }"
        space = (await room.owner.do("createSpace", select, name="Room", **settings))["space"]
        room.id, room.code = space["id"], space["inviteCode"]
        room.owner.member_id = space["viewerMember"]["id"]
        return room

    async def join(self, name="Participant", *, staff=False, **user):
        client = await self.moim.user(name, **user)
        joined = await client.do(
            "joinSpace", "member { id }", spaceId=self.id, inviteCode=self.code
        )
        client.member_id = joined["member"]["id"]
        if staff:
            await self.owner.do("assignSpaceStaff", memberId=client.member_id)
        return client

    async def guest(self, name="Guest"):
        joined = await self.moim.visitor.do(
            "joinSpaceAsGuest",
            "token member { id user { id } }",
            spaceId=self.id,
            name=name,
            inviteCode=self.code,
        )
        client = self.moim.client(joined["token"], id=joined["member"]["user"]["id"], name=name)
        client.member_id = joined["member"]["id"]
        return client

    async def say(self, client, content, **options):
        """Returns the message's id."""
        sent = await client.do(
            "sendChatMessage", "message { id }", spaceId=self.id, content=content, **options
        )
        return sent["message"]["id"]

    async def read(self, client, select):
        return await client.query(
            f"query($id: ID!) {{ space(id: $id) {{ {select} }} }}", id=self.id
        )

    async def cursor(self, client):
        return (await self.read(client, "eventCursor"))["eventCursor"]

    async def watch(self, client, after=None):
        return await client.subscribe(EVENTS, spaceId=self.id, after=after)

    async def enter(self, client):
        """Tries to join with the first invite code, and gives the outcome."""
        return (await client.attempt("joinSpace", spaceId=self.id, inviteCode=self.code)).outcome

    async def look(self, client, select):
        """Like `read`, but gives the whole response, errors included."""
        query = f"query($id: ID!) {{ space(id: $id) {{ {select} }} }}"
        return await client.send(query, {"id": self.id})

    async def nodes(self, client, connection, select):
        """All of a short list, whose `totalCount` must agree."""
        page = await self.read(
            client, f"list: {connection}(first: 100) {{ totalCount nodes {{ {select} }} }}"
        )
        assert page["list"]["totalCount"] == len(page["list"]["nodes"])
        return page["list"]["nodes"]

    async def texts(self, client):
        return [message["content"] for message in await self.nodes(client, "messages", "content")]

    async def party(self, founder, *others):
        """Returns the party's id."""
        made = await founder.do("createSpaceParty", "party { id }", spaceId=self.id, name="Party")
        for client in others:
            await client.do("joinSpaceParty", partyId=made["party"]["id"])
        return made["party"]["id"]


@pytest.fixture
async def room(moim):
    """On the PRO plan, with guests allowed."""
    room = await Room.create(moim, allowGuests=True)
    room.staff = await room.join("Staff", staff=True)
    room.participant = await room.join("Participant")
    return room
