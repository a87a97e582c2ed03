"""Documents that are slow to read or to run."""

from collections.abc import Awaitable
from functools import partial
from itertools import count, cycle

from graphql import get_introspection_query

from benchmarks import data, excessive
from benchmarks.neighbours.stage import Stage, operation, scenario


@scenario("introspection")
async def introspection(stage: Stage) -> None:
    """Six aliases of the schema's types, nested through their fields"""
    fields = "fields { name description args { name description type { name } } type { name } }"
    types = f"types {{ fields {{ type {{ {fields} ofType {{ {fields} }} }} }} }}"
    aliases = " ".join(f"a{n}: __schema {{ ...Types }}" for n in range(6))
    query = f"{{ {aliases} }} fragment Types on __Schema {{ {types} }}"
    await stage.during(partial(stage.ask, None, query), expect={"QUERY_TOO_COMPLEX"})


@scenario("new-introspection")
async def new_introspection(stage: Stage) -> None:
    """The standard introspection query, in a new text each time"""
    numbers, query = count(), get_introspection_query()
    await stage.during(
        lambda: stage.ask(None, f"{query} # {next(numbers)}"), at_once=4, expect={"ok"}
    )


@scenario("excessive-requests")
async def excessive_requests(stage: Stage) -> None:
    """Each request of the `refusals` part in turn, in a new text each time"""
    bodies, numbers = cycle([make() for _, make in excessive.REQUESTS.values()]), count()

    def abuse() -> Awaitable[bytes]:
        if isinstance(body := next(bodies), dict):
            body = operation(f"{body['query']} # {next(numbers)}", **body["variables"])
        return stage.post(data.token(0), "/graphql", body)

    refusals = {"QUERY_TOO_COMPLEX", "GRAPHQL_VALIDATION_FAILED", "BAD_USER_INPUT", "BAD_REQUEST"}
    await stage.during(abuse, at_once=4, expect={*refusals, "TOO_LONG"})


@scenario("long-documents")
async def long_documents(stage: Stage) -> None:
    """Valid documents of nearly 5,000 tokens, in a new text each time"""
    fields = "viewer { role user { id displayName } spaces(first: 5) { nodes { id name } } }"
    fragments = [f"fragment f{n} on Query {{ a{n}: {fields} }}" for n in range(25)]
    fragments += [f"fragment f{n} on Query {{ {'__typename ' * 3} }}" for n in range(25, 60)]
    ids = ", ".join(["0"] * 3_000)
    spreads = " ".join(f"...f{n}" for n in range(60))
    query = f"{{ {spreads} nodes(ids: [{ids}]) {{ id }} }} {' '.join(fragments)}"
    numbers = count()
    await stage.during(
        lambda: stage.ask(data.token(0), f"{query} # {next(numbers)}"),
        at_once=4,
        expect={"BAD_USER_INPUT"},
    )
