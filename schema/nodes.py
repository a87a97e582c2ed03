"""Relay's `node` and `nodes`."""

from typing import Any

from strawberry import ID
from strawberry.types.base import get_object_definition

from core.areas import Areas
from resolvers import nodes
from resolvers.context import Context
from schema.area_types import implementations
from schema.kit.directives import PUBLIC, Cost, Requires
from schema.kit.fields import declared
from schema.kit.inputs import many, opaque
from schema.kit.relay import Node
from schema.kit.roots import Lookup, root

MOST_IDS = 100


def entity_classes(areas: Areas) -> list[type]:
    return [cls for cls in areas.derived(implementations) if issubclass(cls, Node)]


def entities(areas: Areas) -> nodes.Entities:
    """The table and the rule of each entity type that is served."""
    found = {}
    for cls in entity_classes(areas):
        directives = get_object_definition(cls, strict=True).directives or ()
        rule = next((one.rule for one in directives if isinstance(one, Requires)), None)
        found[cls.__name__] = (vars(cls)["shape"].table, rule)
    return found


async def _one(ctx: Context, id: str) -> Any:
    return (await find_all(ctx, [id]))[0]


async def find_all(ctx: Context, ids: list[str]) -> list[Any]:
    return await nodes.by_ids(ctx, ctx.services.areas.derived(entities), ids)


class _Id:
    id: ID = opaque("A global id.")


class _Ids:
    ids: list[ID] = many(opaque("Global ids."), most=MOST_IDS)


class NodeQueries:
    node: Node | None = declared(
        "Any entity, under the rule of its type.", (PUBLIC,), Lookup(_one, None), _Id
    )
    nodes: list[Node | None] | None = root(
        find_all,
        "Entities in the order of their ids. Each that fails is null, with its own error.",
        PUBLIC,
        Cost(sized_by="ids"),
        args=_Ids,
    )
