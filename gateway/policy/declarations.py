"""Finds what the schema uses, but no served area names in its declaration."""

from collections.abc import Iterator
from typing import Any

from graphql import GraphQLObjectType, GraphQLSchema

from core.areas import Areas, parts_of
from datasources.migrations.models import table_names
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
