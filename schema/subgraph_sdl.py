"""The schema as a federation gateway composes it.

Moim's own directives are left out. Federation has a `@requires` and a `@cost` that mean something
else, and a gateway cannot serve `@live`. Moim still enforces them, and descriptions name the rules.
"""

import re
from collections.abc import Iterator

from graphql import (
    GraphQLInputObjectType,
    GraphQLInterfaceType,
    GraphQLNamedType,
    GraphQLObjectType,
    GraphQLSchema,
    get_named_type,
    is_enum_type,
    is_introspection_type,
    is_specified_scalar_type,
    print_type,
)

_LINK = (
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3",'
    ' import: ["@key", "@shareable"])'
)
_PROTOCOL = {"_Any", "_Entity", "_Service", "_entities", "_service"}
# Another subgraph that pages and reports errors as Moim does will declare these too.
_SHAREABLE = {"PageInfo", "UserError", "MessageParam"}
_HEADER = re.compile(r"(.*^type [^\n]*) \{$", re.DOTALL | re.MULTILINE)


def subgraph_sdl(schema: GraphQLSchema) -> str:
    used = set(_types_of_fields(schema))
    kinds = [
        kind
        for name, kind in sorted(schema.type_map.items())
        if not (is_introspection_type(kind) or is_specified_scalar_type(kind) or name in _PROTOCOL)
        and (kind in used or not is_enum_type(kind))  # Some enums serve only a directive.
    ]
    return "\n\n".join([_LINK, *map(_printed, kinds)]) + "\n"


def _types_of_fields(schema: GraphQLSchema) -> Iterator[GraphQLNamedType]:
    for kind in schema.type_map.values():
        if isinstance(kind, GraphQLObjectType | GraphQLInterfaceType | GraphQLInputObjectType):
            for field in kind.fields.values():
                for one in (field, *getattr(field, "args", {}).values()):
                    yield get_named_type(one.type)


def _printed(kind: GraphQLNamedType) -> str:
    if not isinstance(kind, GraphQLObjectType):
        return print_type(kind)
    fields = {name: field for name, field in kind.fields.items() if name not in _PROTOCOL}
    text = print_type(
        GraphQLObjectType(kind.name, fields, kind.interfaces, description=kind.description)
    )
    if any(interface.name == "Node" for interface in kind.interfaces):
        return _HEADER.sub(r'\1 @key(fields: "id") {', text, count=1)
    return _HEADER.sub(r"\1 @shareable {", text, count=1) if kind.name in _SHAREABLE else text
