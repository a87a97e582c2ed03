"""Declared fields are read by one statement, which holds their rules and no caller's text."""

import json
from contextlib import contextmanager, nullcontext
from datetime import UTC, datetime, timedelta
from random import Random

import pytest

from datasources.places.tables import PLACES
from gateway.executor import compiled, planner
from tests.admin.helpers import key
from tests.executor.planted import FAULTS
from tests.support.places import Circle

GUIDE_PAGE = """query($id: ID!) { guide(id: $id) { places(first: 50) { totalCount nodes {
  id name stats { reviewCount average }
  reviews(first: 5) { totalCount nodes { id tier createdAt author { id nickname } } }
} } } }"""
RELAY_PAGE = """query($id: ID!, $count: Int!, $cursor: String, $more: Boolean!) {
  node(id: $id) { __typename id ...Guide_places }
}
fragment Guide_places on Guide {
  name
  owner { nickname }
  places(first: $count, after: $cursor) {
    edges { cursor node { __typename id ...Place_row } }
    pageInfo { endCursor hasNextPage hasPreviousPage startCursor }
  }
}
fragment Place_row on Place {
  name
  createdBy { id }
  reviews(last: 2) @include(if: $more) { edges { cursor node { id visit { visitedAt } } } }
}"""


@pytest.fixture
async def demo(start_demo):
    return await start_demo(executor="breadth-first")


@contextmanager
def statements_of(moim):
    """The statements that ran, apart from the token's."""
    texts = []

    def note(sql):
        if "access_tokens" not in sql:
            texts.append(sql)
        return nullcontext()

    moim.database.span = note
    try:
        yield texts
    finally:
        moim.database.span = nullcontext


@pytest.mark.parametrize("persona", ["guide-member", "guide-pending", "space-guest", "visitor"])
async def test_a_page_with_its_rules_is_one_statement_of_the_selected_columns(demo, persona):
    with statements_of(demo) as texts:
        result = await demo.personas[persona].send(GUIDE_PAGE, {"id": demo.ids["guide"]})
    (sql,) = texts
    assert not [column for column in ("body", "address", "hidden_reason") if column in sql]
    places = result.value["places"]["nodes"]
    denials = {"guide-member": set(), "visitor": {"UNAUTHENTICATED"}}.get(persona, {"FORBIDDEN"})
    assert set(result.codes) == denials
    assert len(result.codes) == (len(places) if denials else 0)


async def test_relay_pages_through_a_node_as_the_reference_does(demo, start):
    settings = demo.services.settings
    plain = await start(database_url=settings.database_url, executor="reference")
    for persona in ("guide-owner", "outsider"):
        client, cursor = demo.personas[persona], None
        for more in (True, False, True):
            variables = {"id": demo.ids["guide"], "count": 7, "cursor": cursor, "more": more}
            with statements_of(demo) as texts:
                ours = await client.send(RELAY_PAGE, variables)
            theirs = await client.at(plain).send(RELAY_PAGE, variables)
            assert json.dumps(ours["data"]) == json.dumps(theirs["data"])
            assert ours.denied == theirs.denied
            assert len([sql for sql in texts if "FROM places" in sql]) == 1
            cursor = ours.value["places"]["pageInfo"]["endCursor"]
        assert ours.value["places"]["pageInfo"]["hasPreviousPage"]


async def test_a_cursor_of_another_list_and_a_bad_size_fail_only_their_field(demo):
    member = demo.personas["guide-member"]
    query = """query($id: ID!, $after: String, $first: Int) { place(id: $id) {
      name reviews(after: $after, first: $first) { pageInfo { endCursor } } } }"""
    ended = await member.query(query, id=demo.ids["place"])
    places = await member.query(GUIDE_PAGE, id=demo.ids["guide"])
    other = next(one["id"] for one in places["places"]["nodes"] if one["id"] != demo.ids["place"])
    for variables in ({"after": ended["reviews"]["pageInfo"]["endCursor"]}, {"first": 101}):
        result = await member.send(query, {"id": other, **variables})
        assert result.denied == {"place.reviews": "BAD_USER_INPUT"}
        assert result.value["name"]


async def test_aliases_and_values_never_reach_the_text_of_a_statement(demo):
    query = """query($id: ID!, $text: String) { zq1: guide(id: $id) {
      zq2: places(text: $text, category: "zq3'); --", first: 37) { zq4: nodes { zq5: name } } } }"""
    with statements_of(demo) as texts:
        await demo.visitor.query(query, id=demo.ids["guide"], text="zq6'")
    (sql,) = texts
    assert "zq" not in sql
    assert "37" not in sql.replace("6371008", "")
    assert key(demo.ids["guide"]).hex not in sql.replace("-", "")


async def test_floats_times_ids_and_odd_text_come_out_as_the_same_bytes(start):
    ours, theirs = await start(executor="breadth-first"), await start(executor="reference")
    circle, random = await Circle.create(ours), Random(1)
    texts = [
        "\u2028\u2029",
        '"\\/\b\f\x01\x7f',
        "\U0001f468\u200d\U0001f469",
        "e\u0301\ufeff",
        "(,){}",
    ]
    floats = [
        0.1 + 0.2,
        -0.0,
        1e-7,
        5e-324,
        89.99999999999999,
        1.0,
        1e21,
        *(random.random() for _ in range(8)),
    ]
    for number, value in enumerate(floats):
        (row,) = await PLACES.by_id(ours.database, [key(await circle.place(f"{number}"))])
        moment = datetime(1000 + 130 * number, 12, 31, 23, 59, 59, tzinfo=UTC)
        moment += timedelta(microseconds=random.choice([0, 1, 999, 1000, 999_499, 999_999]))
        odd = {"address": texts[number % len(texts)], "lat": value, "average": value}
        await PLACES.update(ours.database, row, created_at=moment, review_count=1, **odd)
    query = """query($id: ID!) { guide(id: $id) { id places(sort: RATING) { edges { cursor node {
      id address lat createdAt status stats { average } guide { createdAt } } } } } }"""
    body = {"query": query, "variables": {"id": circle.id}}
    one, other = [(await moim.http.post("/graphql", json=body)).content for moim in (ours, theirs)]
    assert one == other
    assert one.count(b'"cursor"') == len(floats)


async def test_postgres_writes_the_same_bytes_as_the_worker_would(start):
    ours, theirs = await start(executor="breadth-first"), await start(executor="reference")
    circle, random = await Circle.create(ours), Random(2)
    (row,) = await PLACES.by_id(ours.database, [key(place := await circle.place("one"))])
    query = """query($id: ID!) { place(id: $id) {
      __typename id other: address lat createdAt status category stats { reviewCount } } }"""
    body = {"query": query, "variables": {"id": place}}
    plain = [0.0, -0.0, 1.0, 1e-4, 1e14, 0.1 + 0.2]
    plain += [random.choice([-1, 1]) * 10 ** random.uniform(-4, 14) for _ in range(30)]
    others = [9e-5, 5e-324, 1e15, 1e21]
    letters = [*map(chr, range(1, 160)), "\u2028", "\ufeff", "\U0001f468", "\u0301", "가"]
    for value in plain + others:
        address = "".join(random.sample(letters, 40))
        await PLACES.update(ours.database, row, lat=value, address=address)
        with statements_of(ours) as texts:
            one = await ours.http.post("/graphql", json=body)
        other = await theirs.http.post("/graphql", json=body)
        assert one.content == other.content
        assert ["json_build_array" in sql for sql in texts] == [False] + [True] * (value in others)


async def test_a_denial_in_what_postgres_would_write_gets_its_error_from_the_records(demo):
    query = GUIDE_PAGE.replace(" average", "")
    for persona, forms in (("guide-member", [False]), ("guide-pending", [False, True])):
        with statements_of(demo) as texts:
            result = await demo.personas[persona].send(query, {"id": demo.ids["guide"]})
        assert ["json_build_array" in sql for sql in texts] == forms
        assert result.denied.get("guide.places.nodes.0.reviews") == (
            (forms[-1] and "FORBIDDEN") or None
        )


async def test_a_lost_right_holds_on_the_next_request_with_the_same_plan(demo):
    member, variables = demo.personas["guide-member"], {"id": demo.ids["guide"]}
    assert (await member.send(GUIDE_PAGE, variables)).codes == []
    await demo.personas["guide-owner"].do("demoteGuideMember", memberId=demo.ids["guide-member"])
    assert set((await member.send(GUIDE_PAGE, variables)).codes) == {"FORBIDDEN"}


@pytest.fixture
def plans(monkeypatch):
    """The text of each statement that is planned."""
    made, plan = [], planner.Planner.plan

    async def noted(*arguments):
        found = await plan(*arguments)
        made.append(found.query.sql)
        return found

    monkeypatch.setattr(planner.Planner, "plan", noted)
    return made


async def test_every_page_size_and_viewer_shares_a_few_plans(demo, plans):
    query = """query($id: ID!, $n: Int) {
      guide(id: $id) { places(first: $n) { totalCount nodes { id } } } }"""
    for size, client in zip(range(1, 101, 3), [*demo.personas.values()] * 3, strict=False):
        found = await client.query(query, id=demo.ids["guide"], n=size)
        assert len(found["places"]["nodes"]) == min(size, found["places"]["totalCount"])
    assert len(plans) == 4


async def test_a_wide_document_is_planned_in_bounded_pieces(start_demo, plans, comparison):
    moim = await start_demo(executor="breadth-first", max_aliases=500, max_cost=10**7)

    def wide(name, times, inner):
        return " ".join(f"{name}{n}: {name} {{ {inner} }}" for n in range(times))

    query = f"""query($id: ID!) {{ place(id: $id) {{ {wide("guide", 40, "...G")} }} }}
      fragment G on Guide {{ {wide("owner", 10, "nickname")} }}"""
    result = await moim.personas["guide-member"].query(query, id=moim.ids["place"])
    assert len(result) == 40
    assert not comparison.differences
    assert 1 < len(plans) <= compiled._MOST_PLANNED_AT_ONCE
    assert max(sql.count("(SELECT CASE") for sql in plans) <= planner.MOST_SUBQUERIES

    for _ in range(6):
        await moim.personas["guide-member"].query(query, id=moim.ids["place"])
    assert sum(map(len, plans)) < 20 * len(query) + 24_000 + max(map(len, plans))


@pytest.mark.parametrize("fault", FAULTS)
async def test_a_fault_in_the_generated_sql_trips_the_comparison(
    demo, comparison, monkeypatch, fault
):
    async def ask(comment):
        hidden = "query($id: ID!) { node(id: $id) { ... on Review { body } } }"
        for persona in ("guide-owner", "guide-member", "guide-pending"):
            await demo.personas[persona].send(GUIDE_PAGE + comment, {"id": demo.ids["guide"]})
            await demo.personas[persona].send(hidden + comment, {"id": demo.ids["review-hidden"]})

    await ask("")
    assert not comparison.differences
    FAULTS[fault](monkeypatch)
    await ask(" # planned again")
    assert comparison.differences
