"""Answers that are far larger than their cost says."""

from functools import partial

from benchmarks import data, databases
from benchmarks.neighbours.stage import Stage, scenario
from benchmarks.sets.places import GUIDES

_NESTED = """query($id: ID!) { %s guide(id: $id) { places(first: 100) { nodes {
    guide { places(first: 100) { nodes { guide { description } } } } } } } }"""


async def _ask(stage: Stage, beside: str) -> None:
    await databases.run_sql(stage.url, "UPDATE guides SET description = repeat('글', 2000)")
    ask = partial(stage.ask, None, _NESTED % beside, id=data.global_id("Guide", 0))
    await stage.during(ask, at_once=8, expect={"QUERY_TOO_COMPLEX"})


@scenario("long-texts", GUIDES)
async def long_texts(stage: Stage) -> None:
    """Two pages of 100, nested over a long text, by eight requests at once"""
    await _ask(stage, "")


@scenario("long-texts-uncompiled", GUIDES)
async def long_texts_uncompiled(stage: Stage) -> None:
    """The same beside an introspection field"""
    await _ask(stage, '__type(name: "Place") { name }')
