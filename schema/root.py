"""The whole schema. A new area is added here."""

from typing import Any

import strawberry
from graphql import GraphQLEnumType
from strawberry.schema.config import StrawberryConfig

from core.choice import Choice
from schema.accounts import mutations as account_mutations
from schema.accounts.types import AccountQueries
from schema.admin import mutations as admin_mutations
from schema.admin.live import AdminSubscriptions
from schema.admin.queries import AdminQueries
from schema.cohorts import mutations as cohort_mutations
from schema.cohorts.live import CohortSubscriptions
from schema.cohorts.queries import CohortQueries
from schema.kit.events import event_types
from schema.kit.fields import object_type
from schema.kit.inputs import describe
from schema.kit.roots import mutation_type
from schema.kit.scalars import SCALARS
from schema.memberships import mutations as membership_mutations
from schema.memberships.live import MembershipSubscriptions
from schema.memberships.queries import MembershipQueries
from schema.nodes import NodeQueries, entity_types
from schema.places import mutations as place_mutations
from schema.places.events import GuideSubscriptions
from schema.places.queries import PlaceQueries
from schema.rule_notes import add_rule_notes
from schema.spaces import mutations as space_mutations
from schema.spaces.live import SpaceSubscriptions
from schema.spaces.queries import SpaceQueries
from schema.study import mutations as study_mutations
from schema.study.queries import StudyQueries
from schema.viewer import ViewerQueries
from schema.writings import mutations as writing_mutations
from schema.writings.live import WritingSubscriptions
from schema.writings.queries import WritingQueries


@object_type()
class Query(
    WritingQueries,
    CohortQueries,
    StudyQueries,
    MembershipQueries,
    AdminQueries,
    PlaceQueries,
    SpaceQueries,
    AccountQueries,
    NodeQueries,
    ViewerQueries,
):
    """Reads."""


@object_type()
class Subscription(
    WritingSubscriptions,
    CohortSubscriptions,
    MembershipSubscriptions,
    AdminSubscriptions,
    GuideSubscriptions,
    SpaceSubscriptions,
):
    """Live streams. Each ends with a coded error as soon as its reader loses the right to it."""


Mutation = mutation_type(
    [
        account_mutations,
        *space_mutations.MODULES,
        *place_mutations.MODULES,
        *admin_mutations.MODULES,
        *membership_mutations.MODULES,
        *study_mutations.MODULES,
        *cohort_mutations.MODULES,
        *writing_mutations.MODULES,
    ],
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
    add_rule_notes(schema._schema)
    return schema


def _describe_choices(schema: strawberry.Schema) -> None:
    """Enums live below the schema layer, where Strawberry's decorators are out of reach."""
    for kind in schema._schema.type_map.values():
        choice: Any = getattr(kind, "wrapped_cls", object)
        if isinstance(kind, GraphQLEnumType) and issubclass(choice, Choice):
            kind.description = describe(choice)
            for name, value in kind.values.items():
                value.description = choice[name].description
