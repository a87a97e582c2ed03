"""A guide with one person in each role."""

import asyncio

from tests.support.database import until_waiting
from tests.support.files import upload_table
from tests.support.sockets import PATIENCE

STATS = "reviewCount tierCounts { count } average tier visitCount"
LONG_AGO = "2020-05-01T12:00:00+09:00"


class Circle:
    """Each client that it makes has a `member_id` and an `author_id`."""

    @classmethod
    async def create(cls, moim, owner=None):
        circle = cls()
        circle.moim = moim
        circle.owner = (owner or await moim.user("Owner")).at(moim)
        select = "guide { id viewerMember { id authorId } }"
        made = await circle.owner.do("createGuide", select, name="점심 지도", nickname="지기")
        circle.id = made["guide"]["id"]
        _name(circle.owner, made["guide"]["viewerMember"])
        return circle

    @classmethod
    async def with_people(cls, moim):
        circle = await cls.create(moim)
        circle.member = await circle.join("민아")
        circle.pending = await circle.join("새내기", approve=False)
        return circle

    async def join(self, nickname="회원", *, approve=True, **user):
        client = await self.moim.user(**user)
        joined = await client.do(
            "joinGuide", "member { id authorId }", guideId=self.id, nickname=nickname
        )
        _name(client, joined["member"])
        if approve:
            await self.owner.do("approveGuideMember", memberId=client.member_id)
        return client

    async def place(self, name="국밥집", *, by=None, **values):
        """Returns the place's id, as `review`, `visit` and `request` return theirs."""
        values = {"address": "서울", "lat": 37.5, "lng": 127.0} | values
        return await _made(
            by or self.owner, "addPlace", "place", guideId=self.id, name=name, **values
        )

    async def review(self, by, place, tier="A", body="맛있어요", **more):
        return await _made(
            by, "createReview", "review", placeId=place, tier=tier, body=body, **more
        )

    async def visit(self, by, place, **values):
        values = {"visitedAt": LONG_AGO} | values
        return await _made(by, "createVisit", "visit", placeId=place, **values)

    async def request(self, by, place, **proposed):
        """An edit if anything is proposed, else a deletion."""
        values = (
            {"type": "PLACE_EDIT", "proposed": proposed} if proposed else {"type": "PLACE_DELETE"}
        )
        return await _made(by, "requestPlaceChange", "request", placeId=place, **values)

    async def import_file(self, data, select="newCount skippedCount", **options):
        """The whole response to the owner's import of bytes, text or rows."""
        file_id = await upload_table(self.owner, data)
        return await self.owner.attempt(
            "importPlaces", f"report {{ {select} }}", guideId=self.id, fileId=file_id, **options
        )

    async def read(self, client, select):
        return await read(client, self.id, select)

    async def nodes(self, client, connection, select, arguments=""):
        return await nodes(client, self.id, connection, select, arguments)

    async def names(self, arguments="", client=None):
        found = await self.nodes(client or self.moim.visitor, "places", "name", arguments)
        return [place["name"] for place in found]

    async def stats(self, place):
        """As (count for each tier from S to F, average, visits)."""
        stats = (await read(self.owner, place, f"stats {{ {STATS} }}"))["stats"]
        counts = [one["count"] for one in stats["tierCounts"]]
        assert stats["reviewCount"] == sum(counts)
        return counts, stats["average"], stats["visitCount"]

    async def corrected(self):
        """How many places a recount corrects."""
        done = await self.owner.do("recomputePlaceStats", "correctedCount", guideId=self.id)
        return done["correctedCount"]


async def look(client, id, select="id"):
    """The whole response to a query for any entity."""
    kind = id.partition("_")[0]
    query = f"query($id: ID!) {{ node(id: $id) {{ ... on {kind} {{ {select} }} }} }}"
    return await client.send(query, {"id": id})


async def read(client, id, select):
    result = await look(client, id, select)
    assert "errors" not in result, result
    return result.value


async def nodes(client, id, connection, select, arguments=""):
    """All of an entity's short list, whose `totalCount` must agree."""
    field = f"list: {connection}(first: 100 {arguments}) {{ totalCount nodes {{ {select} }} }}"
    page = (await read(client, id, field))["list"]
    assert page["totalCount"] == len(page["nodes"])
    return page["nodes"]


async def race(moim, table, attempts):
    """Holds back writes to a table until every attempt is under way, then gives their results."""
    async with moim.database.transaction() as gate:
        await gate.fetch(f"LOCK {table} IN SHARE MODE")
        running = [asyncio.ensure_future(attempt) for attempt in attempts]
        await asyncio.wait_for(until_waiting(moim.database, running), PATIENCE)
    return await asyncio.gather(*running)


def faults(result):
    """The code of each user error, by the path of its field within the input."""
    return {".".join(one["field"][1:]): one["code"] for one in result.value["userErrors"]}


async def _made(client, mutation, output, **input):
    return (await client.do(mutation, f"{output} {{ id }}", **input))[output]["id"]


def _name(client, record):
    client.member_id, client.author_id = record["id"], record["authorId"]
