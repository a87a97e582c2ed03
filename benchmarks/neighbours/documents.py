"""Documents that are slow to read or to run, from a caller who is signed out."""

from functools import partial

from benchmarks.neighbours.stage import Stage, scenario


@scenario("introspection")
async def introspection(stage: Stage) -> None:
    """Six aliases of the schema's types, nested through their fields"""
    fields = "fields { name description args { name description type { name } } type { name } }"
    types = f"types {{ fields {{ type {{ {fields} ofType {{ {fields} }} }} }} }}"
    aliases = " ".join(f"a{n}: __schema {{ ...Types }}" for n in range(6))
    query = f"{{ {aliases} }} fragment Types on __Schema {{ {types} }}"
    await stage.during(partial(stage.ask, None, query), expect={"QUERY_TOO_COMPLEX"})
