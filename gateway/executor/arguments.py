"""A field's arguments, coerced once for a document. Each request only fills in its variables."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from graphql import (
    FieldNode,
    GraphQLError,
    GraphQLField,
    ListValueNode,
    ObjectValueNode,
    ValueNode,
    VariableNode,
    get_argument_values,
)
from graphql.execution import VariableValues


class _Slot(NamedTuple):
    variable: str


class Arguments:
    __slots__ = ("_declared", "_fill", "_node", "_template", "_variables")

    def __init__(self, declared: GraphQLField, node: FieldNode, variables: VariableValues) -> None:
        self._declared, self._node = declared, node
        used = [name for one in node.arguments or () for name in _variables_in(one.value)]
        self._variables = tuple(dict.fromkeys(used))
        self._fill: Callable[[Mapping[str, Any]], Any] | None = None
        slots = VariableValues(variables.sources, {name: _Slot(name) for name in used})
        try:
            self._template = get_argument_values(declared, node, slots)
        except GraphQLError:
            if not used:
                raise
            return
        # A scalar that takes an object has put this request's values in the place of the slots.
        if _count_slots(self._template) == len(used):
            self._fill = _filler(self._template)

    def given(self, variables: VariableValues) -> Mapping[str, Any]:
        if not self._variables:
            return self._template
        values = variables.coerced
        # A variable that is null or left out may mean a default, or an error.
        if self._fill and None not in map(values.get, self._variables):
            filled: Mapping[str, Any] = self._fill(values)
            return filled
        return get_argument_values(self._declared, self._node, variables)


def _variables_in(value: ValueNode) -> Iterator[str]:
    if isinstance(value, VariableNode):
        yield value.name.value
    elif isinstance(value, ListValueNode):
        for item in value.values:
            yield from _variables_in(item)
    elif isinstance(value, ObjectValueNode):
        for one in value.fields:
            yield from _variables_in(one.value)


def _count_slots(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(_count_slots, value.values() if isinstance(value, dict) else value))
    return isinstance(value, _Slot)


def _filler(template: Any) -> Callable[[Mapping[str, Any]], Any]:
    if isinstance(template, _Slot):
        return lambda values: values[template.variable]
    if not _count_slots(template):
        return lambda values: template
    if isinstance(template, list):
        items = list(map(_filler, template))
        return lambda values: [fill(values) for fill in items]
    fields = [(name, _filler(one)) for name, one in template.items()]
    return lambda values: {name: fill(values) for name, fill in fields}
