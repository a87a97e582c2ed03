"""Relay's `node` and `nodes`."""

from functools import cache
from typing import Any

import strawberry
from strawberry import ID
from strawberry.types.base import get_object_definition

from resolvers import nodes
from resolvers.context import Context
from schema.kit.directives import PUBLIC, Cost, Requires
from schema.kit.inputs import many, opaque
from schema.kit.relay import Node
from schema.kit.roots import root


def entity_types() -> list[Any]:
    return [cls for cls in Node.__subclasses__() if cls.__module__.startswith("schema.")]


@cache
def entities() -> nodes.Entities:
    found = {}
    for cls in entity_types():
        directives = get_object_definition(cls, strict=True).directives or ()
        rule = next((one.rule for one in directives if isinstance(one, Requires)), None)
        found[cls.__name__] = (cls.shape.table, rule)
    return found


async def _one(ctx: Context, id: str) -> Any:
    return (await nodes.by_ids(ctx, entities(), [id]))[0]


async def _many(ctx: Context, ids: list[str]) -> list[Any]:
    return await nodes.by_ids(ctx, entities(), ids)


class _Id:
    id: ID = opaque("A global id.")


class _Ids:
    ids: list[ID] = many(opaque("Global ids."), most=100)


@strawberry.type
class NodeQueries:
    node: Node | None = root(_one, "Any entity, under the rule of its type.", PUBLIC, args=_Id)
    nodes: list[Node | None] | None = root(
        _many,
        "Entities in the order of their ids. Each that fails is null, with its own error.",
        PUBLIC,
        Cost(sized_by="ids"),
        args=_Ids,
    )
