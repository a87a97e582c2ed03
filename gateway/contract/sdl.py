"""A schema and its policy, read from SDL alone."""

import codecs
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from graphql import (
    GraphQLError,
    GraphQLField,
    GraphQLObjectType,
    GraphQLSchema,
    Source,
    build_ast_schema,
    parse,
    value_from_ast_untyped,
)

from core.errors import SetupError

_ARGUMENTS: dict[str, dict[str, Any]] = {
    "requires": {"rule": str},
    "rateLimit": {"limit": int, "seconds": int, "per": str},
    "cost": {"weight": int | None, "items": int | None, "when": list | None},
}


def read_text(path: Path) -> str:
    try:
        return _decoded(path.read_bytes(), str(path))
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from error


def _decoded(data: bytes, name: str) -> str:
    wide = data.startswith(
        (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    )  # As PowerShell's `>` writes.
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise SetupError(f"cannot read {name}: it is not in UTF-8") from error


def read_schema(path: Path) -> GraphQLSchema:
    if not path.exists():
        raise SetupError(f"there is no {path}. Give --schema, or run: moim schema print > {path}")
    return schema_from(read_text(path), str(path))


def read_version(name: str) -> GraphQLSchema:
    """A file; else `REF:PATH` in git; else `schema.graphql` at a git ref."""
    if Path(name).exists():
        return read_schema(Path(name))
    blob = name if ":" in name else f"{name}:./schema.graphql"
    command = ["git", "cat-file", "blob", "--end-of-options", blob]
    try:
        shown = subprocess.run(command, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        raise SetupError(f"there is no file {name}, and git has no {blob}") from None
    return schema_from(_decoded(shown.stdout, blob), blob)


def schema_from(text: str, name: str) -> GraphQLSchema:
    try:
        # Validating the SDL would take longer than all the rest.
        schema = build_ast_schema(parse(Source(text, name), no_location=True), assume_valid=True)
    except GraphQLError as error:
        line = f":{error.locations[0].line}" if error.locations else ""
        raise SetupError(f"{name}{line} is not a schema: {error.message}") from error
    except (TypeError, RecursionError) as error:
        raise SetupError(f"{name} is not a schema: {error}") from error
    if schema.query_type is None:
        raise SetupError(f"{name} is not a schema: it has no Query type")
    for place, element in elements(schema):
        for directive, kinds in _ARGUMENTS.items():
            given = applied(element, directive)
            if given is not None and not all(isinstance(given.get(n), kinds[n]) for n in kinds):
                raise SetupError(f"{name}: cannot read @{directive} on {place}: {given}")
    return schema


def applied(element: Any, directive: str) -> dict[str, Any] | None:
    """The arguments of a directive on a type or a field."""
    for node in getattr(element.ast_node, "directives", None) or ():
        if node.name.value == directive:
            return {a.name.value: value_from_ast_untyped(a.value) for a in node.arguments or ()}
    return None


def rule_of(element: Any) -> str | None:
    return (applied(element, "requires") or {}).get("rule")


def rule_meanings(schema: GraphQLSchema) -> dict[str, str]:
    values = getattr(schema.get_type("Rule"), "values", {})
    return {name: value.description or "" for name, value in values.items()}


def root_types(schema: GraphQLSchema) -> list[GraphQLObjectType]:
    roots = (schema.query_type, schema.mutation_type, schema.subscription_type)
    return [root for root in roots if root]


def object_types(schema: GraphQLSchema) -> list[GraphQLObjectType]:
    return [
        kind
        for name, kind in sorted(schema.type_map.items())
        if isinstance(kind, GraphQLObjectType) and not name.startswith("__")
    ]


def is_entity(kind: GraphQLObjectType) -> bool:
    return any(interface.name == "Node" for interface in kind.interfaces)


def elements(schema: GraphQLSchema) -> Iterator[tuple[str, GraphQLObjectType | GraphQLField]]:
    """Everything that can carry a policy, with its coordinate, such as `Space.log`."""
    for kind in object_types(schema):
        yield kind.name, kind
        yield from ((f"{kind.name}.{name}", field) for name, field in kind.fields.items())
