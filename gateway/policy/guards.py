"""Finds guards that the gateway would not enforce, so that no field is open by mistake."""

from collections.abc import Iterator

from graphql import GraphQLInputObjectType, GraphQLInterfaceType, GraphQLObjectType

from gateway.policy.bindings import Api, definition, rule_of


def guard_problems(api: Api) -> Iterator[str]:
    for kind in api.schema.type_map.values():
        if kind.name.startswith("__"):
            continue
        if isinstance(kind, GraphQLObjectType | GraphQLInterfaceType | GraphQLInputObjectType):
            for name, field in kind.fields.items():
                # Strawberry turns `permission_classes` into one of these.
                if extensions := definition(field).extensions:
                    yield (
                        f"{kind.name}.{name} has a {type(extensions[0]).__name__}, but Moim runs"
                        " no `permission_classes` or field extension; guard it with `requires(...)`"
                    )
        if isinstance(kind, GraphQLInterfaceType):
            yield from _interface_problems(api, kind)


def _interface_problems(api: Api, interface: GraphQLInterfaceType) -> Iterator[str]:
    """Only the rules of object types and of their fields are asked."""
    for kind in api.schema.get_possible_types(interface):
        if (rule := rule_of(interface)) and rule_of(kind) != rule:
            yield f"{kind.name} needs the `requires(...)` of its interface {interface.name}"
        for name, field in interface.fields.items():
            if (rule := rule_of(field)) and rule_of(kind.fields[name]) != rule:
                yield f"{kind.name}.{name} needs the `requires(...)` of {interface.name}.{name}"
