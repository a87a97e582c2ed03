"""The whole schema, put together from the areas that are served."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

import strawberry
from graphql import DirectiveLocation, GraphQLEnumType, GraphQLObjectType, GraphQLSchema
from strawberry.exceptions import StrawberryException
from strawberry.schema.config import StrawberryConfig
from strawberry.types.base import StrawberryObjectDefinition, get_object_definition
from strawberry.types.field import StrawberryField
from strawberry.utils.str_converters import to_camel_case

from core.areas import Area, Areas, parts_of
from core.choice import Choice, merged
from core.errors import SetupError
from permissions.rule import Rule
from schema import federation
from schema.area_types import implementations
from schema.kit.directives import Cost, NotLive, Public, RateLimit, Requires, live
from schema.kit.extending import Extension, fill_enum
from schema.kit.fields import object_type
from schema.kit.inputs import describe
from schema.kit.roots import mutations_in
from schema.kit.scalars import SCALARS
from schema.nodes import NodeQueries
from schema.rule_notes import add_rule_notes
from schema.viewer import ViewerQueries

# Strawberry looks for directives only on the fields that a class declares itself.
_DIRECTIVES = (Public, Requires, RateLimit, Cost, NotLive)

_Addition = tuple[Extension, Sequence[StrawberryField]]


@object_type()
class Query:
    """Reads."""


@object_type()
class Mutation:
    """Writes. Each field is one transaction, and a request's fields run in order."""


@object_type()
class Subscription:
    """Live streams. Each ends with a coded error as soon as its reader loses the right to it."""


def build_schema(areas: Areas) -> strawberry.Schema:
    # This is the order in which `schema.graphql` was released. Extra areas follow it.
    built_in = [area for area in areas.served if area not in areas.extra]
    additions: list[_Addition] = [
        *(addition for area in reversed(built_in) for addition in _reads(area)),
        *((Extension("Query"), _fields(cls)) for cls in (NodeQueries, ViewerQueries)),
        *(addition for area in areas.extra for addition in _reads(area)),
        *(addition for area in areas.served for addition in _writes(area)),
    ]
    subgraph = federation.Subgraph(areas) if areas.federation else None
    if subgraph:
        additions.append((Extension("Query"), subgraph.fields))
    try:
        schema = _Schema(additions, areas.derived(implementations))
    except StrawberryException as error:
        raise SetupError(f"the schema cannot be built: {error}") from error
    except (TypeError, ValueError) as error:  # graphql-core wraps what a type's fields raise.
        raise SetupError(f"the schema cannot be built: {error.__cause__ or error}") from error
    built = schema._schema
    for extension, _ in additions:
        if not isinstance(built.type_map.get(extension.type_name), GraphQLObjectType):
            raise SetupError(
                f"fields are added to {extension.type_name}, but no such type is served"
            )
    fill_enum(built, merged(Rule, served_rules(areas)))
    for amend in parts_of(areas.served, lambda area: area.amendments):
        amend(built, areas)
    _describe_choices(schema)
    add_rule_notes(built)
    _keep_readable_by_older_clients(built)
    if subgraph:
        subgraph.describe(built)
    return schema


def served_rules(areas: Areas) -> list[Rule]:
    return [rule for rules in parts_of(areas.served, lambda a: a.rules) for rule in rules.members]


def _writes(area: Area) -> Iterator[_Addition]:
    for declared in parts_of([area], lambda area: area.mutations):
        if not (fields := mutations_in(declared)):
            raise SetupError(f"the area {area.name} has {declared} in `mutations`, which is none")
        yield Extension("Mutation"), fields


def _reads(area: Area) -> Iterator[_Addition]:
    for cls in parts_of([area], lambda area: area.queries):
        yield Extension("Query"), _fields(cls)
    for cls in parts_of([area], lambda area: area.subscriptions):
        yield Extension("Subscription"), _fields(cls)
    for cls in parts_of([area], lambda area: area.added_fields):
        if "__extension__" not in vars(cls):
            raise SetupError(f"{cls.__name__} is in `added_fields`, so it needs @extends(TYPE)")
        yield vars(cls)["__extension__"], _fields(cls)


def _fields(cls: type) -> Sequence[StrawberryField]:
    try:
        made = cls if "__strawberry_definition__" in vars(cls) else strawberry.type(cls)
    except StrawberryException as error:
        raise SetupError(f"the schema cannot be built: {error}") from error
    return get_object_definition(made, strict=True).fields


class _Schema(strawberry.Schema):
    """Leaves the classes as they are, so one process can serve several sets of areas."""

    def __init__(self, additions: Sequence[_Addition], types: Sequence[type]) -> None:
        self._additions: dict[str, list[_Addition]] = defaultdict(list)
        for addition in sorted(additions, key=lambda one: one[0].after is not None):
            self._additions[addition[0].type_name].append(addition)
        config = StrawberryConfig(scalar_map=SCALARS | federation.SCALARS)
        super().__init__(
            Query, Mutation, Subscription, [live], [*_DIRECTIVES, *types], config=config
        )

    def get_fields(self, type_definition: StrawberryObjectDefinition) -> list[StrawberryField]:
        fields, type_name = list(type_definition.fields), type_definition.name
        for extension, added in self._additions.get(type_name, ()):
            names = list(map(_name, fields))
            if twice := set(names).intersection(map(_name, added)):
                raise SetupError(f"{type_name}.{min(twice)} is declared twice")
            place = names.index(extension.after) + 1 if extension.after in names else len(names)
            fields[place:place] = added
        return fields


def _name(field: StrawberryField) -> str:
    return field.graphql_name or to_camel_case(field.python_name)


def _describe_choices(schema: strawberry.Schema) -> None:
    """Enums live below the schema layer, where Strawberry's decorators are out of reach."""
    for kind in schema._schema.type_map.values():
        choice: Any = getattr(kind, "wrapped_cls", object)
        if isinstance(kind, GraphQLEnumType) and issubclass(choice, Choice):
            kind.description = describe(choice)
            for name, value in kind.values.items():
                value.description = choice[name].description


def _keep_readable_by_older_clients(schema: GraphQLSchema) -> None:
    """graphql-core 3.2 (so gql 3.5) fails on a location that it does not know. None is used."""
    directives = list(map(copy, schema.directives))  # The built-in ones belong to the library.
    for one in directives:
        one.locations = tuple(
            place for place in one.locations if place is not DirectiveLocation.DIRECTIVE_DEFINITION
        )
    schema.directives = tuple(directives)
