"""What Moim's own schema does not use: ordinary resolvers, unions, nested lists, odd values."""

import asyncio
from typing import Annotated

import pytest
import strawberry

from gateway.executor.plan import Document
from gateway.operations import documents
from gateway.policy.startup import checked_api
from schema.kit.directives import PUBLIC, Cost


@strawberry.type
class Cat:
    name: str
    lives: int | None = 9

    @strawberry.field
    async def greeting(self, info: strawberry.Info, word: str = "hello") -> str:
        await asyncio.sleep(0)
        if self.name == "shy":
            raise RuntimeError("secret")
        return f"{word} {self.name} at {info.path.as_list()}"


@strawberry.type
class Dog:
    good: bool = True


Pet = Annotated[Cat | Dog, strawberry.union("Pet")]
MET = {}


def public(resolver):
    return strawberry.field(resolver=resolver, directives=[PUBLIC, Cost(items=3)])


def pets() -> list[Pet | None]:
    return [Cat(name="a"), Dog(), None, Cat(name="shy"), "no pet", Cat(name="b", lives=2**31)]


def grid() -> list[list[int] | None]:
    return [[1, 2], (), [3, None], 7, (n for n in (4.0, True))]


def required() -> str:
    return None


async def meet(me: int) -> int:
    """Finishes only if the other one runs at the same time."""
    await MET.setdefault("barrier", asyncio.Barrier(2)).wait()
    return me


Query = strawberry.type(
    type("Query", (), {one.__name__: public(one) for one in (pets, grid, required, meet)})
)


@pytest.fixture(params=["breadth-first", "reference"])
async def visitor(start, request):
    MET.clear()
    return (await start(checked_api(strawberry.Schema(Query)), executor=request.param)).visitor


async def test_unions_ordinary_resolvers_and_bubbling(visitor):
    result = await visitor.send("""{ pets {
        ... on Dog { good } kind: __typename ... on Cat { lives greeting } ... on Cat { name lives }
    } }""")
    first = {
        "kind": "Cat",
        "lives": 9,
        "greeting": "hello a at ['pets', 0, 'greeting']",
        "name": "a",
    }
    assert list(result.value[0].items()) == list(first.items())
    assert result.value[1:5] == [{"good": True, "kind": "Dog"}, None, None, None]
    assert result.value[5]["lives"] is None
    assert result.denied == dict.fromkeys(["pets.3.greeting", "pets.4", "pets.5.lives"], "INTERNAL")
    (merged,) = [error for error in result["errors"] if error["path"][-1] == "lives"]
    assert [place["line"] for place in merged["locations"]] == [2, 2]
    assert "secret" not in str(result)


async def test_nested_lists_and_coercion(visitor):
    result = await visitor.send("{ grid }")
    assert str(result.value) == "[[1, 2], [], None, None, [4, 1]]"
    assert set(result.denied) == {"grid.2.1", "grid.3"}


async def test_a_failed_required_root_field_makes_the_data_null(visitor):
    result = await visitor.send("{ __typename required }")
    assert (result["data"], result.denied) == (None, {"required": "INTERNAL"})


async def test_independent_branches_run_together(visitor):
    assert (await visitor.send("{ a: meet(me: 1) b: meet(me: 2) }"))["data"] == {"a": 1, "b": 2}


async def test_one_document_follows_its_variables_each_time(visitor):
    query = """query($no: Boolean = false, $word: String! = "hi") {
        pets { ... on Cat { name @skip(if: $no) greeting(word: $word) } } }"""
    seen = []
    for variables in ({}, {"no": True, "word": "yo"}, {"no": False}):
        seen.append((await visitor.send(query, variables)).value[0])
    assert [("name" in one, one["greeting"][:2]) for one in seen] == [
        (True, "hi"),
        (False, "yo"),
        (True, "hi"),
    ]
    assert (await visitor.send(query, {"no": None})).denied["pets.0"] == "BAD_USER_INPUT"


async def test_a_document_is_planned_once_and_keeps_only_so_many_plans(start, monkeypatch):
    made, kept = [], []
    monkeypatch.setattr(documents, "Document", lambda node: made.append(Document(node)) or made[-1])
    visitor = (await start(executor="breadth-first")).visitor
    names = "abcdef"
    declared = " ".join(f"${name}: Boolean!" for name in names)
    fields = " ".join(f"{name}: viewer @skip(if: ${name}) {{ __typename }}" for name in names)
    query = f"query({declared}) {{ {fields} }}"
    for number in [0, *range(64)]:
        skipped = {name: bool(number >> bit & 1) for bit, name in enumerate(names)}
        data = (await visitor.send(query, skipped))["data"]
        assert list(data) == [name for name in names if not skipped[name]]
        kept.append(dict(made[0].known))
    assert len(made) == 1
    assert all(kept[1][key] is plan for key, plan in kept[0].items())
    assert max(map(len, kept)) < len(query) / 2


async def test_the_documents_used_longest_ago_make_room(moim, monkeypatch):
    parsed = []
    monkeypatch.setattr(
        documents, "Document", lambda node: parsed.append(node.loc.source.body) or Document(node)
    )
    monkeypatch.setattr(documents, "_CACHED_CHARACTERS", 4 * documents._LEAST_CHARACTERS)
    for name in "abcdaeab":
        assert (await moim.visitor.send(f"{{ {name}: __typename }}"))["data"] == {name: "Query"}
    assert "".join(text[2] for text in parsed) == "abcdeb"
