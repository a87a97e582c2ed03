"""Reviews of a few places, written and graded again."""

from collections import Counter

from tests.faults.loads.stream import StreamLoad

_TIERS = "SABCF"


class Reviews(StreamLoad):
    workers = 2
    subscription = """
    subscription($id: ID!, $after: String) {
      guideActivity(guideId: $id, after: $after) {
        __typename
        cursor
        ... on ReviewPosted { thing: review { id body } }
      }
    }
    """

    async def prepare(self):
        self.expected = {}
        self.owner = self.world.new_user()
        names = {"name": "Lunch", "nickname": "Owner"}
        made = await self.clients.do(self.owner, "createGuide", "guide { id }", **names)
        self.id = made["guide"]["id"]
        self.places = [await self._add_place(name) for name in "ABC"]
        self.members = [self.world.new_user() for _ in range(3)]
        for user in self.members:
            await self.join(user)
        await self.add_readers(self.members)

    async def _add_place(self, name):
        given = {"guideId": self.id, "name": name, "address": "", "lat": 37.5, "lng": 127.0}
        return (await self.clients.do(self.owner, "addPlace", "place { id }", **given))["place"][
            "id"
        ]

    async def join(self, user):
        given = {"guideId": self.id, "nickname": user.name}
        joined = await self.clients.do(user, "joinGuide", "member { id }", **given)
        user.member_id = joined["member"]["id"]
        await self.clients.do(self.owner, "approveGuideMember", memberId=user.member_id)

    async def post(self, first=None):
        author, place = self.chance.choice(self.members), self.chance.choice(self.places)
        tier, later = self.chance.choices(_TIERS, k=2)
        given = {"placeId": place, "tier": tier, "body": "Good"}
        write = await self.clients.write(
            author, "createReview", "review { id }", first=first, **given
        )
        id = write.payload["review"]["id"]
        self.posted["ReviewPosted", id], self.expected[id] = write, (id, place, tier)
        if self.chance.random() < 0.3:
            await self.clients.do(author, "updateReview", reviewId=id, tier=later)
            self.expected[id] = (id, place, later)
        return "ReviewPosted", id

    step = post

    async def check(self):
        stored = []
        for place in self.places:
            path = [f'node(id: "{place}")', "... on Place", "reviews"]
            reviews = await self.clients.nodes(self.owner, path, "id tier")
            stored += [(one["id"], place, one["tier"]) for one in reviews]
            found = await self.clients.read(
                self.owner, place, "stats { tierCounts { tier count } }"
            )
            counted = Counter({one["tier"]: one["count"] for one in found["stats"]["tierCounts"]})
            self.findings.same("stats", "tiers", [one["tier"] for one in reviews], counted)
        self.findings.same("writes", "reviews", self.expected.values(), stored)
        done = await self.clients.do(
            self.owner, "recomputePlaceStats", "correctedCount", guideId=self.id
        )
        wrong = done["correctedCount"]
        self.findings.require("stats", not wrong, f"a recount corrected {wrong} places")
        self.check_readers()
