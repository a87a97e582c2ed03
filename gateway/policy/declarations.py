"""Finds what the schema uses, but no served area names in its declaration."""

from collections.abc import Iterator
from typing import Any

from graphql import GraphQLObjectType, GraphQLSchema

from core.areas import Area, Areas, parts_of
from datasources.migrations.models import columns_referring_to, table_names
from datasources.outbox import Event
from datasources.table import Table
from gateway.policy.bindings import definition, rule_of, shape_of
from permissions.rule import Rule
from schema.area_types import implementations
from schema.root import served_rules

_OR_NEEDS = "or name the area that has it in `needs`"


def declaration_problems(schema: GraphQLSchema, areas: Areas) -> Iterator[str]:
    rules, types = served_rules(areas), areas.derived(implementations)
    tables = table_names(areas.installed)
    for rule, place in rules_in(schema).items():
        if rule not in rules:
            yield f"{place} requires {rule}: add that to its area's `rules`, {_OR_NEEDS}"
    for kind in _object_types(schema):
        if (table := shape_of(kind).table) is None:
            continue
        if definition(kind).origin not in types:
            yield f"{kind.name} is an entity: add it to its area's `types`, {_OR_NEEDS}"
        if hasattr(table.model, "__table__") and table.name not in tables:
            yield f"{kind.name} is stored in {table.name}: add that to its area's `tables`"
    for one in parts_of(areas.served, lambda area: area.reportable):
        if not any(
            vars(cls).get("shape") and vars(cls)["shape"].table is one.table for cls in types
        ):
            yield f"{one.table.model.__name__} is reportable, so it must be an entity"
    yield from _events_shown_twice(schema)
    for area in areas.extra:
        yield from _table_problems(area)


def _events_shown_twice(schema: GraphQLSchema) -> Iterator[str]:
    """An event's class decides its type, so a second one would take it out of its streams."""
    shown: dict[type, str] = {}
    for kind in _object_types(schema):
        event = shape_of(kind).model
        if event and issubclass(event, Event) and shown.setdefault(event, kind.name) != kind.name:
            yield f"the event {event.__name__} has two types, {shown[event]} and {kind.name}"


def _table_problems(area: Area) -> Iterator[str]:
    for table in parts_of([area], lambda area: area.tables):
        if isinstance(table, Table) and not hasattr(table.row, "group_id"):
            yield f"{table.name} has no column `{table.group}` to be its `group`"
    if not area.personal_data:
        for column in columns_referring_to("users", area):
            yield f"{column} names a user, so the area {area.name} needs `personal_data`"


def rules_in(schema: GraphQLSchema) -> dict[Rule, str]:
    """Each rule that a directive names, with one place that does."""
    elements: dict[str, Any] = {}
    for kind in _object_types(schema):
        elements[kind.name] = kind
        elements |= {f"{kind.name}.{name}": field for name, field in kind.fields.items()}
    return {rule: place for place, one in elements.items() if (rule := rule_of(one))}


def _object_types(schema: GraphQLSchema) -> list[GraphQLObjectType]:
    return [
        kind
        for kind in schema.type_map.values()
        if isinstance(kind, GraphQLObjectType) and not kind.name.startswith("__")
    ]
