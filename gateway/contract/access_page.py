"""docs/access.md, from the schema's directives."""

from collections.abc import Iterable
from typing import Any

from graphql import GraphQLObjectType, GraphQLSchema, get_named_type

from gateway.contract.diff import describe_rate
from gateway.contract.sdl import (
    applied,
    is_entity,
    object_types,
    root_types,
    rule_meanings,
    rule_of,
)

_INTRODUCTION = """\
# Access

Who may call what. `moim schema access > docs/access.md` writes this page from the directives in
[`schema.graphql`](../schema.graphql); do not edit it. [Permissions](permissions.md) says how a rule
is applied, and [Contract tools](contract.md) how the server is held to it.

A field needs its own rule, and the rule of the type that it returns. A root field that takes an id
also needs the rule of that id's type. The [rules](#rules) are explained at the end.
"""


def access_page(schema: GraphQLSchema) -> str:
    roots = root_types(schema)
    sections = [_INTRODUCTION]
    for root in roots:
        rows = [
            (f"`{name}`", _needs(field), _result(field), _rate(field))
            for name, field in sorted(root.fields.items())
        ]
        sections.append(_table(root.name, ("Field", "Needs", "Its result needs", "Rate"), rows))
    types = [
        (f"`{kind.name}`", _needs(kind) if is_entity(kind) or rule_of(kind) else "", narrower)
        for kind in object_types(schema)
        if kind not in roots and ((narrower := _narrower(kind)) or is_entity(kind) or rule_of(kind))
    ]
    sections.append(_table("Types", ("Type", "Needs", "Fields that need more"), types))
    rules = [(f"`{name}`", meaning) for name, meaning in sorted(rule_meanings(schema).items())]
    sections.append(_table("Rules", ("Rule", "Admits"), rules))
    return "\n".join(sections)


def _needs(element: Any) -> str:
    return f"`{rule}`" if (rule := rule_of(element)) else "public"


def _result(field: Any) -> str:
    return f"`{rule}`" if (rule := rule_of(get_named_type(field.type))) else ""


def _rate(field: Any) -> str:
    return describe_rate(rate) if (rate := applied(field, "rateLimit")) else ""


def _narrower(kind: GraphQLObjectType) -> str:
    by_rule: dict[str, list[str]] = {}
    for name, field in kind.fields.items():
        if rule := rule_of(field):
            by_rule.setdefault(rule, []).append(f"`{name}`")
    return "; ".join(f"{', '.join(names)}: `{rule}`" for rule, names in by_rule.items())


def _table(title: str, heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [
        "| " + " | ".join(" ".join(cell.replace("|", "\\|").split()) for cell in row) + " |"
        for row in (heads, *rows)
    ]
    lines.insert(1, "|---" * len(heads) + "|")
    return f"## {title}\n\n" + "\n".join(lines) + "\n"
