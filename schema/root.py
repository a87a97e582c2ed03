"""The whole schema. A new area is added here."""

from typing import Any

import strawberry
from graphql import GraphQLEnumType
from strawberry.schema.config import StrawberryConfig

from core.choice import Choice
from schema.accounts import mutations as account_mutations
from schema.accounts.types import AccountQueries
from schema.kit.events import event_types
from schema.kit.fields import object_type
from schema.kit.inputs import describe
from schema.kit.roots import mutation_type
from schema.kit.scalars import SCALARS
from schema.nodes import NodeQueries, entity_types
from schema.places import mutations as place_mutations
from schema.places.events import GuideSubscriptions
from schema.places.queries import PlaceQueries
from schema.spaces import mutations as space_mutations
from schema.spaces.live import SpaceSubscriptions
from schema.spaces.queries import SpaceQueries
from schema.viewer import ViewerQueries


@object_type()
class Query(PlaceQueries, SpaceQueries, AccountQueries, NodeQueries, ViewerQueries):
    """Reads."""


@object_type()
class Subscription(GuideSubscriptions, SpaceSubscriptions):
    """Live streams. Each ends with a coded error as soon as its reader loses the right to it."""


Mutation = mutation_type(
    [account_mutations, *space_mutations.MODULES, *place_mutations.MODULES],
    "Writes. Each field is one transaction, and a request's fields run in order.",
)


def build_schema() -> strawberry.Schema:
    schema = strawberry.Schema(
        Query,
        Mutation,
        Subscription,
        types=[*entity_types(), *event_types()],
        config=StrawberryConfig(scalar_map=SCALARS),
    )
    _describe_choices(schema)
    return schema


def _describe_choices(schema: strawberry.Schema) -> None:
    """Enums live below the schema layer, where Strawberry's decorators are out of reach."""
    for kind in schema._schema.type_map.values():
        choice: Any = getattr(kind, "wrapped_cls", object)
        if isinstance(kind, GraphQLEnumType) and issubclass(choice, Choice):
            kind.description = describe(choice)
            for name, value in kind.values.items():
                value.description = choice[name].description
