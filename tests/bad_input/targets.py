"""Every root field, and every other field that takes arguments, each with a document."""

from collections import deque
from dataclasses import dataclass
from functools import cache, cached_property

from graphql import (
    GraphQLList,
    GraphQLUnionType,
    get_named_type,
    get_nullable_type,
    is_leaf_type,
    is_required_argument,
)

from gateway.policy.bindings import Binding, shape_of


@dataclass
class Target:
    kind: str
    binding: Binding
    start: "Target | object | None" = None
    """For a nested field, where its path begins: at a root field, or at an entity's type."""
    path: tuple[str, ...] = ()

    @property
    def name(self):
        return self.binding.name

    def document(self, depth=2):
        """It calls the field `it`. Each argument is a variable of its own name."""
        declared, body = self._call("", "it: ")
        body += _selection(get_named_type(self.binding.field.type), depth)
        for name in reversed(self.path):
            body = f"{name} {{ {body} }}"
        if isinstance(self.start, Target):
            more, root = self.start._call("root_")
            declared, body = declared + more, f"{root} {{ {body} }}"
        elif self.start:
            declared.append("$root_ids: [ID!]!")
            body = f"nodes(ids: $root_ids) {{ ... on {self.start.name} {{ {body} }} }}"
        return f"{self.kind}{_bracketed(declared)} {{ {body} }}"

    @cached_property
    def places(self):
        """Each place in the arguments that can hold a value: (path, type, description, binding)."""
        return list(_places(self.binding.field.args, self.binding.inputs, ()))

    def _call(self, prefix, alias=""):
        arguments = self.binding.field.args
        declared = [f"${prefix}{name}: {_variable_type(one)}" for name, one in arguments.items()]
        given = _bracketed([f"{name}: ${prefix}{name}" for name in arguments])
        return declared, f"{alias}{self.name.partition('.')[2]}{given}"


def targets(api):
    kinds = ("query", "mutation", "subscription")
    roots = [
        Target(kind, binding)
        for kind in kinds
        for binding in api.bindings[kind.capitalize()].values()
    ]
    starts = [(kind, kind, ()) for kind in api.objects if shape_of(kind).table]
    starts += [(get_named_type(r.binding.field.type), r, ()) for r in roots if r.kind == "query"]
    found, seen, waiting = list(roots), set(), deque(starts)
    while waiting:
        kind, start, path = waiting.popleft()
        if kind.name in seen or kind.name not in api.bindings:
            continue
        seen.add(kind.name)
        for name, binding in api.bindings[kind.name].items():
            if binding.field.args:
                found.append(Target("query", binding, start, path))
            if _needs_nothing(binding.field):
                waiting.append((get_named_type(binding.field.type), start, (*path, name)))
    return found


def _places(elements, inputs, path):
    for name, element in elements.items():
        kind, one, here = element.type, inputs[name], (*path, name)
        yield here, kind, element.description, one
        if isinstance(get_nullable_type(kind), GraphQLList):
            kind, here = get_nullable_type(kind).of_type, (*here, 0)
            yield here, kind, element.description, one
        if one.fields:
            yield from _places(get_named_type(kind).fields, one.fields, here)


@cache
def _selection(kind, depth):
    """All that can be read, since a value that was taken may only fail when it is used."""
    if is_leaf_type(kind):
        return ""
    parts = ["__typename"]
    for name, field in {} if isinstance(kind, GraphQLUnionType) else kind.fields.items():
        inner = get_named_type(field.type)
        if name == "userErrors":
            parts.append("userErrors { code field message }")
        elif name != "edges" and _needs_nothing(field) and (depth or is_leaf_type(inner)):
            page = "(first: 2)" if "after" in field.args else ""
            parts.append(name + page + _selection(inner, depth - 1 + bool(page)))
    return f" {{ {' '.join(parts)} }}"


def _variable_type(argument):
    return argument.type if is_required_argument(argument) else get_nullable_type(argument.type)


def _needs_nothing(field):
    return not any(map(is_required_argument, field.args.values()))


def _bracketed(parts):
    return f"({', '.join(parts)})" if parts else ""
