"""Connections, `node` and `nodes`."""

import random
from uuid import uuid4

import pytest

from tests.support.spaces import Room

PAGE = """
query($id: ID!, $first: Int, $after: String, $last: Int, $before: String) {
  space(id: $id) {
    LIST(first: $first, after: $after, last: $last, before: $before) {
      totalCount
      nodes { id }
      edges { cursor node { id } }
      pageInfo { hasNextPage hasPreviousPage startCursor endCursor }
    }
  }
}
"""


async def ask(room, name, **window):
    return await room.owner.send(PAGE.replace("LIST", name), {"id": room.id, **window})


async def page(room, name, **window):
    result = await ask(room, name, **window)
    assert result.codes == []
    return result.value[name]


async def test_any_window_is_the_slice_that_relay_describes(room):
    """Members tie on their time and ascend; the log descends."""
    for _ in range(6):
        await room.join(staff=True)
    chance = random.Random(2)
    for name, length in (("members", 9), ("log", 8)):
        edges = (await page(room, name, first=100))["edges"]
        assert len({edge["node"]["id"] for edge in edges}) == length
        for _ in range(40):
            side, size = chance.choice(["first", "last"]), chance.randint(1, length + 1)
            low, high = (chance.choice([None, chance.randrange(length)]) for _ in range(2))
            after, before = (None if n is None else edges[n]["cursor"] for n in (low, high))
            found = await page(room, name, after=after, before=before, **{side: size})

            between = edges[0 if low is None else low + 1 : high]
            expected = between[:size] if side == "first" else between[-size:]
            assert found["edges"] == expected
            assert found["nodes"] == [edge["node"] for edge in expected]
            assert found["totalCount"] == length
            info = found["pageInfo"]
            ends = [edge["cursor"] for edge in expected] or [None]
            assert (info["startCursor"], info["endCursor"]) == (ends[0], ends[-1])
            more = info["hasNextPage" if side == "first" else "hasPreviousPage"]
            assert more == (len(between) > size)


async def test_a_cursor_outlives_its_row_and_later_rows(room):
    room.moim.clock.advance(microseconds=1)
    people = [await room.join() for _ in range(3)]
    before = await page(room, "members", first=100)
    middle = before["edges"][4]
    (leaver,) = [one for one in people if one.member_id == middle["node"]["id"]]
    await leaver.do("leaveSpace", spaceId=room.id)
    room.moim.clock.advance(microseconds=1)
    newest = await room.join()
    rest = await page(room, "members", after=middle["cursor"])
    assert rest["nodes"] == [before["nodes"][5], {"id": newest.member_id}]


async def test_pages_are_of_one_to_a_hundred_and_twenty_by_default(room):
    sent = [{"id": await room.say(room.owner, str(n))} for n in range(21)]
    everything = (await page(room, "messages", first=100))["nodes"]
    assert everything[-21:] == sent
    assert (await page(room, "messages"))["nodes"] == everything[:20]
    for window in ({"first": 0}, {"first": 101}, {"last": -1}, {"first": 1, "last": 1}):
        assert (await ask(room, "messages", **window)).denied == {
            "space.messages": "BAD_USER_INPUT"
        }


async def test_foreign_and_forged_cursors_are_refused(moim, room):
    other = await Room.create(moim)
    own = (await page(room, "members"))["pageInfo"]["endCursor"]
    for cursor in (
        (await page(other, "members"))["pageInfo"]["endCursor"],
        (await page(room, "log"))["pageInfo"]["endCursor"],
        await room.cursor(room.owner),
        *(own[::-1], own[:-4], own + "AAAA", "", "0", "커서", "\x00", "a" * 2000),
    ):
        for side in ("after", "before"):
            result = await ask(room, "members", **{side: cursor})
            assert result.denied == {"space.members": "BAD_USER_INPUT"}, cursor


async def test_nodes_keeps_order_and_fails_each_id_by_itself(moim, room):
    other = await Room.create(moim)
    message, hidden = await room.say(room.owner, "ours"), await other.say(other.owner, "theirs")
    cases = [
        (message, None),
        (f"User_{uuid4().hex}", "NOT_FOUND"),
        (room.id, None),
        (hidden, "FORBIDDEN"),
        ("nonsense", "BAD_USER_INPUT"),
        (f"Viewer_{uuid4().hex}", "BAD_USER_INPUT"),
        (room.id.replace("Space", "User"), "NOT_FOUND"),
        (room.owner.id, None),
        (room.owner.member_id, None),
        (message, None),
    ]
    query = "query($ids: [ID!]!) { nodes(ids: $ids) { id } }"
    result = await room.staff.send(query, {"ids": [id for id, _ in cases]})
    assert result.value == [None if code else {"id": id} for id, code in cases]
    assert result.denied == {f"nodes.{n}": code for n, (_, code) in enumerate(cases) if code}
    for id, code in cases:
        one = await room.staff.send("query($id: ID!) { node(id: $id) { id } }", {"id": id})
        assert (one.value, one.codes) == ((None, [code]) if code else ({"id": id}, []))

    signed_out = await moim.visitor.send(query, {"ids": [message, f"ChatMessage_{uuid4().hex}"]})
    assert signed_out.codes == ["UNAUTHENTICATED"] * 2
    assert await room.staff.query(query, ids=[]) == []
    assert len(await room.staff.query(query, ids=[message] * 100)) == 100
    assert (await room.staff.send(query, {"ids": [message] * 101})).codes == ["BAD_USER_INPUT"]


async def test_nodes_takes_as_many_statements_for_many_ids_as_for_two(moim, room):
    ids = [await room.say(room.owner, str(n)) for n in range(12)]
    query = "query($ids: [ID!]!) { nodes(ids: $ids) { ... on ChatMessage { sender { name } } } }"
    counts = [await moim.statements(room.staff.query(query, ids=some)) for some in (ids[:2], ids)]
    assert counts[0] == counts[1]


@pytest.mark.parametrize(
    "select",
    [
        "members(first: 2) { pageInfo { hasNextPage } }",
        "members(first: 2) { nodes { id } } members(first: 2) { pageInfo { hasNextPage } }",
        "members(first: 2) { ... { pageInfo { hasNextPage } } }",
        "other: members(first: 2) { nodes { id } } members(first: 2) { pageInfo { hasNextPage } }",
    ],
)
async def test_a_list_goes_on_however_that_is_asked(room, select):
    assert (await room.read(room.owner, select))["members"]["pageInfo"] == {"hasNextPage": True}
