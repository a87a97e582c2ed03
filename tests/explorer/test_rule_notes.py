"""Introspection hides applied directives, so descriptions repeat them."""

from pathlib import Path

from graphql import GraphQLObjectType, build_schema
from graphql.execution.values import get_directive_values

SCHEMA = Path(__file__).parents[2] / "schema.graphql"


async def test_introspection_shows_every_rule_and_rate(moim):
    query = "{ __schema { types { name description fields { name description } } } }"
    shown = {}
    for kind in (await moim.visitor.query(query))["types"]:
        shown[kind["name"]] = kind["description"]
        shown |= {f"{kind['name']}.{f['name']}": f["description"] for f in kind["fields"] or ()}

    schema = build_schema(SCHEMA.read_text(encoding="utf-8"), assume_valid=True)
    nodes = {}
    for kind in schema.type_map.values():
        if isinstance(kind, GraphQLObjectType) and kind.ast_node:
            nodes[kind.name] = kind.ast_node
            nodes |= {f"{kind.name}.{name}": one.ast_node for name, one in kind.fields.items()}
    notes = {
        "public": "Public.",
        "requires": "Requires `{rule}`: ",
        "rateLimit": "At most {limit} ",
    }
    for path, node in nodes.items():
        for name, note in notes.items():
            values = get_directive_values(schema.get_directive(name), node)
            if values is not None:
                assert note.format(**values) in shown[path], path

    assert "A member of the space who is not muted." in shown["Mutation.sendChatMessage"]
    assert "Seeing the `Writing` requires `" in shown["Query.writing"]
    assert "equires" not in shown["Space.name"]
