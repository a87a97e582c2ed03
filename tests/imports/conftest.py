import pytest

from tests.support.imports import THEN


class Chat:
    """The records of a space that Ann owns, with Ben and Cat as members."""

    def __init__(self, app, ann, ben, cat):
        self.app, self.ann, self.ben, self.cat = app, ann, ben, cat
        self.id = app.id("room")
        self.records = [self.space(), self.member(ben), self.member(cat)]

    def space(self, **more):
        fields = {"id": self.id, "ownerId": self.ann.old_id, "name": "Room", "createdAt": THEN}
        return {"record": "space", **fields, **more}

    def member(self, user, **more):
        fields = {"spaceId": self.id, "userId": user.old_id, "joinedAt": THEN}
        return {"record": "spaceMember", **fields, **more}

    def message(self, text, second=0, **more):
        return {
            "record": "message",
            "id": self.app.id(text),
            "spaceId": self.id,
            "senderId": self.ben.old_id,
            "content": text,
            "createdAt": f"2020-01-02T00:00:{second:02}.000Z",
            **more,
        }

    async def load(self, *more):
        ids = await self.app.load([*self.records, *more])
        self.new_id = ids[self.id]
        return ids

    async def read(self, client, select):
        query = f"query($id: ID!) {{ space(id: $id) {{ {select} }} }}"
        return await client.query(query, id=self.new_id)

    async def texts(self, client):
        read = await self.read(client, "messages(first: 100) { totalCount nodes { content } }")
        assert read["messages"]["totalCount"] == len(read["messages"]["nodes"])
        return [one["content"] for one in read["messages"]["nodes"]]


@pytest.fixture
async def chat(old_app):
    return Chat(old_app, *[await old_app.user(name) for name in ("Ann", "Ben", "Cat")])
