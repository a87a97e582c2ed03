"""Answers that are far larger than their cost says."""

from functools import partial

from benchmarks import data, databases
from benchmarks.neighbours.stage import Stage, scenario
from benchmarks.sets.places import GUIDES

_NESTED = """query($id: ID!) { guide(id: $id) { places(first: 100) { nodes {
    guide { places(first: 100) { nodes { guide { description } } } } } } } }"""


async def _ask(stage: Stage) -> None:
    await databases.run_sql(stage.url, "UPDATE guides SET description = repeat('글', 2000)")
    ask = partial(stage.ask, None, _NESTED, id=data.global_id("Guide", 0))
    await stage.during(ask, at_once=8, expect={"QUERY_TOO_COMPLEX"})


@scenario("long-texts", GUIDES)
async def long_texts(stage: Stage) -> None:
    """Two pages of 100, nested over a long text, by eight requests at once"""
    await _ask(stage)


@scenario("long-texts-uncompiled", GUIDES, executor="reference")
async def long_texts_uncompiled(stage: Stage) -> None:
    """The same on graphql-core's executor, which compiles nothing"""
    await _ask(stage)


@scenario("widest-answers", GUIDES)
async def widest_answers(stage: Stage) -> None:
    """Nearly as many fields as the limit on cost allows, by eight requests at once"""
    reviews = "reviews(first: 20) { nodes { id tier body createdAt author { id nickname } } }"
    page = f"guide(id: $id) {{ places(first: 100) {{ nodes {{ id name {reviews} }} }} }}"
    query = f"query($id: ID!) {{ a: {page} b: {page} c: {page} }}"
    ask = partial(stage.ask, data.token(0), query, id=data.global_id("Guide", 0))
    await stage.during(ask, at_once=8, expect={"ok"})


@scenario("many-errors", GUIDES)
async def many_errors(stage: Stage) -> None:
    """A wrong cursor under two pages of 100, so 10,000 errors, by eight requests at once"""
    places = "places(first: 100) { nodes { %s } }"
    wrong = 'reviews(first: 1, after: "wrong") { totalCount }'
    query = f"query($id: ID!) {{ guide(id: $id) {{ {places % f'guide {{ {places % wrong} }}'} }} }}"
    ask = partial(stage.ask, data.token(0), query, id=data.global_id("Guide", 0))
    await stage.during(ask, at_once=8, expect={"BAD_USER_INPUT"})
