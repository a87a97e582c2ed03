"""How large an operation's introspection would be, found without running it.

Its cost cannot say: that is fixed, while lists of types and fields grow with the schema.
"""

from types import SimpleNamespace
from typing import Any

from graphql import (
    FieldNode,
    GraphQLError,
    SelectionSetNode,
    get_argument_values,
    get_named_type,
    get_nullable_type,
    is_list_type,
)

from gateway.executor.plan import INTROSPECTION, Executable
from gateway.operations.limits import Measure, too_complex

_PUNCTUATION = len('"":,')
# About a name, a kind or a flag. Descriptions are measured.
_LEAF_BYTES = 12

_Level = list[tuple[Any, int]]
"""The objects at one place in the answer, each with how often it stands there."""


def check_introspection(operation: Executable, limit: int) -> None:
    """Comes after the limit on cost, which bounds how far fragments can multiply."""
    _Estimate(operation, limit).find(operation.node.selection_set)


class _Estimate:
    """Skipped fields count, as does each repeat of a field."""

    def __init__(self, operation: Executable, limit: int) -> None:
        self._operation = operation
        self._schema = operation.api.schema
        self._info = SimpleNamespace(schema=self._schema)
        self._limit = limit
        self._size = 0

    def find(self, selections: SelectionSetNode) -> None:
        for node in self._fields(selections):
            if node.name.value in INTROSPECTION:
                self._add(node, self._schema.query_type, [(None, 1)])
            elif node.selection_set:
                self.find(node.selection_set)

    def _fields(self, selections: Any) -> list[FieldNode]:
        fields = []
        for node in selections.selections:
            if isinstance(node, FieldNode):
                fields.append(node)
            else:
                inline = hasattr(node, "selection_set")
                fragment = node if inline else self._operation.document.fragments[node.name.value]
                fields += self._fields(fragment.selection_set)
        return fields

    def _add(self, node: FieldNode, parent_type: Any, level: _Level) -> None:
        name = node.name.value
        each = len((node.alias or node.name).value) + _PUNCTUATION
        if name == "description":
            self._size += sum(times * len(_description(one)) for one, times in level)
        self._size += (each + _LEAF_BYTES) * sum(times for _, times in level)
        if self._size > self._limit:
            raise too_complex(Measure.INTROSPECTION, self._limit)
        field = self._schema.get_field(parent_type, name)
        if field and node.selection_set and (below := self._below(node, field, level)):
            for inner in self._fields(node.selection_set):
                self._add(inner, get_named_type(field.type), below)

    def _below(self, node: FieldNode, field: Any, level: _Level) -> _Level:
        try:
            arguments = get_argument_values(field, node, self._operation.variables)
        except GraphQLError:  # The field will fail.
            return []
        found: dict[int, tuple[Any, int]] = {}
        many = is_list_type(get_nullable_type(field.type))
        for parent, times in level:
            value = field.resolve(parent, self._info, **arguments)
            if value is not None:
                for one in value if many else (value,):
                    found[id(one)] = one, times + found.get(id(one), (None, 0))[1]
        return list(found.values())


def _description(one: Any) -> str:
    """A field, an argument or an enum's value comes paired with its name."""
    return (one[1] if isinstance(one, tuple) else one).description or ""
