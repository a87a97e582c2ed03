import io
import json
from types import SimpleNamespace
from uuid import uuid4
from zipfile import ZipFile

from core.ids import global_id, split_id
from datasources.accounts.tables import USERS, UserKind
from resolvers.accounts import tokens
from resolvers.context import as_operator

WHO = "{ viewer { user { id } } }"
NODE = "query($id: ID!) { node(id: $id) { id } }"


def key(id):
    return split_id(id)[1]


async def guide_with(moim, *people):
    """A guide with one place. Its owner and each of `people` get a `guide_member_id`."""
    owner = await moim.user("Guide owner")
    made = await owner.do("createGuide", "guide { id }", name="맛집", nickname="주인")
    guide = SimpleNamespace(id=made["guide"]["id"], owner=owner)
    place = {"name": "국밥집", "address": "가상로 1", "lat": 37.5, "lng": 127.0}
    guide.place = (await owner.do("addPlace", "place { id }", guideId=guide.id, **place))["place"][
        "id"
    ]
    for one in people:
        joined = await one.do("joinGuide", "member { id }", guideId=guide.id, nickname="별명")
        one.guide_member_id = joined["member"]["id"]
        await owner.do("approveGuideMember", memberId=one.guide_member_id)
    return guide


async def review(client, guide, body, **more):
    values = {"placeId": guide.place, "tier": "F", "body": body} | more
    return (await client.do("createReview", "review { id }", **values))["review"]["id"]


async def code_guest(moim, name):
    """Two sign-ins as one guest, as a code and a name give to a child and to a classmate."""
    async with as_operator(moim.services) as ctx:
        user = await USERS.insert(
            ctx.db, kind=UserKind.GUEST, display_name=name, created_at=ctx.now
        )
        group = uuid4()
        issued = [await tokens.issue(ctx, user, scope_id=group) for _ in range(2)]
    return [moim.client(one.token, id=global_id("User", user.id), name=name) for one in issued]


async def report(client, target, reason="SPAM", **more):
    filed = await client.do("createReport", "reportId", targetId=target, reason=reason, **more)
    return filed["reportId"]


async def read_report(client, id, select):
    return await client.query(
        f"query($id: ID!) {{ node(id: $id) {{ ... on Report {{ {select} }} }} }}", id=id
    )


async def acts_on(
    auditor, target, select="action actor { id } reason changes { field before after }"
):
    """Oldest first."""
    query = f"query($id: ID) {{ auditLog {{ entries(targetId: $id) {{ nodes {{ {select} }} }} }} }}"
    return (await auditor.query(query, id=target))["entries"]["nodes"][::-1]


async def export(client):
    """The data, and the whole archive."""
    response = await client.endpoint.http.get((await client.do("createDataExport", "url"))["url"])
    assert response.status_code == 200, response.text
    archive = ZipFile(io.BytesIO(response.content))
    return json.loads(archive.read("data.json")), archive


async def tables_holding(moim, text):
    """Every table with `text` anywhere in a row."""
    tables = await moim.database.fetch(
        "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
    )
    sql = " UNION ".join(
        f"SELECT '{name}' FROM {name} t WHERE strpos(t::text, $1) > 0" for (name,) in tables
    )
    return {name for (name,) in await moim.database.fetch(sql, text)}
