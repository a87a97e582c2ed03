"""An answer has a budget of bytes, and the work stops when it is spent."""

import asyncio

import pytest

from datasources import byte_budget
from datasources.places.tables import PLACES, REVIEWS
from tests.admin.helpers import key
from tests.support.places import Circle
from tests.support.transports import TRANSPORTS, send_over
from tests.writings.helpers import fetch, new_class, write

LIMIT = 60_000
LONG = "글" * 1_000
PAGES = """query($id: ID!, $n: Int) { guide(id: $id) { places(first: $n) { nodes {
  guide { places(first: $n) { nodes { %s } } } } } } }"""
SHAPES = {
    "written by Postgres": PAGES % "guide { description }",
    "from records": PAGES % "stats { average } guide { description }",
    "from the loaders": PAGES.replace("{ guide(", '{ __type(name: "Place") { name } guide(', 1)
    % "guide { description }",
    "a column under several names": PAGES
    % ("stats { average } " + " ".join(f"{'n' * 120}{n}: name" for n in range(25))),
}


@pytest.fixture(params=["breadth-first", "reference"])
async def circle(start, request):
    made = await Circle.create(await start(max_answer_bytes=LIMIT, executor=request.param))
    await made.owner.do("updateGuide", guideId=made.id, description=LONG)
    made.places = [await made.place(f"{n}") for n in range(6)]
    return made


def reasons(result):
    return [one["extensions"]["reason"] for one in result.get("errors", ())]


async def test_an_answer_past_the_limit_is_refused_whole_and_the_next_is_served(circle):
    async def ask(query, size):
        return await circle.moim.visitor.send(query, {"id": circle.id, "n": size})

    for name, query in SHAPES.items():
        large, small = await asyncio.gather(ask(query, 6), ask(query, 3))
        assert (large["data"], reasons(large)) == (None, ["ANSWER_TOO_LARGE"]), name
        assert large.codes == ["QUERY_TOO_COMPLEX"]
        assert len(small["data"]["guide"]["places"]["nodes"]) == 3
        assert not reasons(small), name
    for transport in TRANSPORTS:
        variables = {"id": circle.id, "n": 6}
        result = await send_over(transport, circle.owner, SHAPES["from records"], variables)
        assert reasons(result) == ["ANSWER_TOO_LARGE"], transport


async def test_postgres_stops_before_the_worker_has_read_it_all(circle, monkeypatch):
    database, read, noted = circle.moim.database, [], byte_budget.ByteBudget.read
    (place,) = await PLACES.by_id(database, [key(circle.places[0])])
    row = {"guide_id": place.guide_id, "place_id": place.id, "author_id": place.created_by}
    row |= {"tier": "A", "body": LONG * 60, "created_at": place.created_at}
    await REVIEWS.insert_all(database, [row] * 50)
    monkeypatch.setattr(
        byte_budget.ByteBudget, "read", lambda self, count: (read.append(count), noted(self, count))
    )
    query = "query($id: ID!) { place(id: $id) { reviews(first: 50) { nodes { body } } } }"
    result = await circle.owner.send(query, {"id": circle.places[0]})
    assert reasons(result) == ["ANSWER_TOO_LARGE"]
    assert 0 < sum(read) < 500_000, "All of it is 9 MB."
    assert (await circle.owner.send(query, {"id": circle.places[1]})).codes == []


async def test_a_mutations_fields_share_the_limit_and_keep_their_effects(circle):
    add = """addPlace(input: {guideId: $id, name: "%s", address: "서울", lat: 1, lng: 1}) {
      place { guide { places(first: 12) { totalCount nodes { a: guide { description }
        b: guide { description } } } } } }"""
    alone = await circle.owner.send(f"mutation($id: ID!) {{ {add % 'a'} }}", {"id": circle.id})
    assert not reasons(alone)
    both = f"mutation($id: ID!) {{ b: {add % 'b'} c: {add % 'c'} }}"
    result = await circle.owner.send(both, {"id": circle.id})
    assert result.denied == {"b": "QUERY_TOO_COMPLEX", "c": "QUERY_TOO_COMPLEX"}
    count = "query($id: ID!) { guide(id: $id) { places { totalCount } } }"
    assert (await circle.owner.query(count, id=circle.id))["places"]["totalCount"] == 9


POSTED = """subscription($id: ID!) { spaceEvents(spaceId: $id) { ... on ChatMessagePosted {
  message { %s sender { space { messages(last: %d) { nodes { id } } } } } } } }"""
HEAVY = {
    "shows too much": POSTED % (" ".join(f"copy{n}: content" for n in range(8)), 1),
    "reads too much": POSTED % ("content", 12),
}


@pytest.mark.parametrize("order", [1, -1])
async def test_a_reader_past_the_limit_fails_nobody_who_shares_their_reads(start, room, order):
    moim = await start(max_answer_bytes=6_000)
    for _ in range(5):
        await room.say(room.owner, LONG)
    for name, query in HEAVY.items():
        asked = [(room.owner, query), (room.staff, POSTED % ("content", 1))][::order]
        streams = [await one.at(moim).subscribe(text, id=room.id) for one, text in asked]
        posted = await room.say(room.participant, "x" * 1_000)

        heavy, light = [(await stream.frame())["payload"] for stream in streams[::order]]
        assert (reasons(heavy), reasons(light)) == (["ANSWER_TOO_LARGE"], []), name
        space = light["data"]["spaceEvents"]["message"]["sender"]["space"]
        assert space["messages"]["nodes"] == [{"id": posted}]
        for stream in streams:
            await stream.close()


async def test_a_short_answer_may_come_from_rows_that_are_longer_than_the_limit(start):
    team = await new_class(await (await start(max_answer_bytes=LIMIT)).user())
    child = await team.child("하늘")
    for _ in range(4):
        await write(child, f"<p>{LONG * 7}</p>", team.topic, publish=True)

    async def listed(fields):
        return await fetch(team.teacher, team.id, f"writings(first: 4) {{ nodes {{ {fields} }} }}")

    pictures = await listed("image { url }")  # Its resolver takes the whole row.
    assert reasons(pictures) == []
    assert pictures.value["writings"]["nodes"] == [{"image": None}] * 4
    assert reasons(await listed("content image { url }")) == ["ANSWER_TOO_LARGE"]
