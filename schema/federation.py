"""What makes Moim an Apollo Federation 2 subgraph: `_entities` and `_service`."""

from functools import reduce
from operator import or_
from types import SimpleNamespace
from typing import Annotated, Any, NewType

import strawberry
from graphql import GraphQLSchema
from strawberry.types.base import get_object_definition

from core.areas import Areas
from core.errors import Reason, bad_input
from resolvers.context import Context
from schema.kit.directives import PUBLIC, Cost
from schema.kit.fields import field
from schema.kit.inputs import many, value
from schema.kit.roots import root
from schema.nodes import MOST_IDS, entity_classes, find_all
from schema.subgraph_sdl import subgraph_sdl

Representation = NewType("Representation", dict[str, Any])

# The text is as large as the answer to an introspection, and costs about as much.
_SDL_COST = 10_000
_MALFORMED = Reason("BAD_REPRESENTATION", "Give an entity's `__typename` and an `id` of that type.")


def _parse_representation(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise ValueError(_MALFORMED)
    return given


SCALARS: dict[object, Any] = {
    Representation: strawberry.scalar(
        name="_Any",
        description="An entity's `__typename` and `id`.",
        parse_value=_parse_representation,
    )
}


async def _entities(ctx: Context, representations: list[dict[str, Any]]) -> list[Any]:
    ids = list(map(_id_of, representations))
    rows = iter(await find_all(ctx, list(filter(None, ids))))
    return [next(rows) if one else bad_input(_MALFORMED) for one in ids]


def _id_of(representation: dict[str, Any]) -> str | None:
    match representation:
        case {"__typename": str(name), "id": str(given)} if given.startswith(f"{name}_"):
            return given
    return None


class _Representations:
    representations: list[Representation] = many(value("The entities."), most=MOST_IDS)


@strawberry.type(name="_Service", description="This subgraph.")
class Service:
    sdl: str = field("Its schema, for composition.", Cost(weight=_SDL_COST))


class Subgraph:
    """The two fields for one set of areas. Call `describe` once their schema is built."""

    def __init__(self, areas: Areas) -> None:
        self._service = SimpleNamespace(sdl="")
        entity: Any = Annotated[
            reduce(or_, entity_classes(areas)),
            strawberry.union("_Entity", description="Any `Node`."),
        ]

        class Queries:
            entities: list[entity | None] = root(
                _entities,
                "Like `nodes`, for a federation gateway.",
                PUBLIC,
                Cost(sized_by="representations"),
                args=_Representations,
            )
            service: Service = root(self._serve, "This subgraph, for a federation gateway.", PUBLIC)

        self.fields = get_object_definition(strawberry.type(Queries), strict=True).fields
        for one in self.fields:
            one.graphql_name = f"_{one.python_name}"

    def describe(self, schema: GraphQLSchema) -> None:
        self._service.sdl = subgraph_sdl(schema)

    async def _serve(self, ctx: Context) -> SimpleNamespace:
        return self._service
