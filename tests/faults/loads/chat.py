"""Messages in one space."""

from itertools import count

from tests.faults.loads.stream import StreamLoad

_EVENTS = """
subscription($id: ID!, $after: String) {
  spaceEvents(spaceId: $id, after: $after) {
    __typename
    cursor
    ... on ChatMessagePosted { thing: message { id %s } }
    ... on SpaceMemberEvent { memberId }
  }
}
"""


class Chat(StreamLoad):
    workers = 4
    subscription = _EVENTS % "content"

    async def prepare(self):
        self.texts = {}
        self._numbers = count()
        self.owner = self.world.new_user()
        plan = {"userId": self.owner.id, "tier": "PREMIUM", "reason": "Room for all."}
        await self.clients.do(self.world.admin, "grantPlan", **plan)
        made = await self.clients.do(self.owner, "createSpace", "space { id inviteCode }", name="A")
        self.id, self.code = made["space"]["id"], made["space"]["inviteCode"]
        self.staff = [self.world.new_user() for _ in range(6)]
        for user in self.staff:
            await self.join(user)
            await self.clients.do(self.owner, "assignSpaceStaff", memberId=user.member_id)
        self.posted.clear()
        await self.add_readers(self.staff[:4])
        # It asks for each text many times, so that a few long messages fill every buffer.
        copies = " ".join(f"copy{number}: content" for number in range(20))
        self.greedy = await self.reader(self.owner, subscription=_EVENTS % copies)
        self.readers.append(self.greedy)

    async def join(self, user):
        given = {"spaceId": self.id, "inviteCode": self.code}
        write = await self.clients.write(user, "joinSpace", "member { id }", **given)
        user.member_id = write.payload["member"]["id"]
        self.posted["SpaceMemberJoined", user.member_id] = write

    async def post(self, first=None, length=0):
        text = f"{next(self._numbers)}.".ljust(length, "가")
        sender, given = self.chance.choice(self.staff), {"spaceId": self.id, "content": text}
        write = await self.clients.write(
            sender, "sendChatMessage", "message { id }", first=first, **given
        )
        event = "ChatMessagePosted", write.payload["message"]["id"]
        self.posted[event], self.texts[event[1]] = write, text
        return event

    step = post

    async def check(self):
        path = [f'space(id: "{self.id}")', "messages"]
        nodes = await self.clients.nodes(self.owner, path, "id type content")
        stored = [(one["id"], one["content"]) for one in nodes if one["type"] == "MESSAGE"]
        self.findings.same("writes", "messages", list(self.texts.items()), stored)
        self.check_readers()
        heard = [id for kind, id in self.readers[0].events if kind == "ChatMessagePosted"]
        history = [id for id, _ in stored if id in heard]
        self.findings.require("order", heard == history, "the history has another order")
