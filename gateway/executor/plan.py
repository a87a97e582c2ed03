"""Which fields run for which type, worked out once for each document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from graphql import (
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    GraphQLObjectType,
    OperationDefinitionNode,
    TokenKind,
)
from graphql.execution import VariableValues
from graphql.execution.collect_fields import (
    FieldDetails,
    FragmentDetails,
    collect_fields,
    collect_subfields,
)

from datasources.json_text import Text
from gateway.executor.arguments import Arguments
from gateway.executor.outputs import Output, output_of
from gateway.policy.bindings import Api, Binding


@dataclass(eq=False, slots=True)
class Step:
    """One response key of one type, with the fields that merge into it."""

    key: str
    nodes: list[FieldNode]
    parent_type: GraphQLObjectType
    binding: Binding | None
    """None for `__typename` and introspection."""
    output: Output
    arguments: Arguments
    compiled: "Compiled | None" = None
    """Set on the planner's copy of a step, whose parents are the records of a statement."""
    plans: dict[Any, Any] = field(default_factory=dict)
    """The statements that start at this step."""


class Selection(NamedTuple):
    keys: tuple[str, ...]
    steps: list[Step]


@dataclass(frozen=True, slots=True)
class Compiled:
    values: Callable[[Any, list[Any]], list[Any]]
    """From the request's inputs and the parents to a value or an error for each."""
    final: bool = False
    """Whether the values are the field's results as they are."""
    unchecked: bool = False
    """Whether the rule of their type has yet to be asked."""
    below: Selection | None = None
    text: Text | None = None
    """The field's result, if Postgres can write all of it."""


class Document:
    """A valid document, and what has been worked out about it."""

    def __init__(self, node: DocumentNode) -> None:
        assert node.loc
        self.node = node
        self.fragments = {
            one.name.value: one
            for one in node.definitions
            if isinstance(one, FragmentDefinitionNode)
        }
        self.introspects = False
        token: Any = node.loc.start_token
        while token := token.next:
            self.introspects |= token.kind is TokenKind.NAME and token.value in INTROSPECTION
        self.known: dict[Any, Any] = {}
        self._room = self._most = len(node.loc.source.body)
        self.sql_room = self._most_sql = 20 * self._most + 24_000
        """How many more characters of compiled statements it may keep."""

    def keep(self, key: Any, value: Any, size: int) -> None:
        """Fragments and variables can multiply plans, so a document keeps only so many."""
        if size > self._room:
            self.known.clear()
            self._room, self.sql_room = self._most, self._most_sql
        self.known[key] = value
        self._room -= size


INTROSPECTION = ("__schema", "__type")


@dataclass(frozen=True, slots=True)
class Executable:
    """One operation of a document, with its variables."""

    api: Api
    document: Document
    node: OperationDefinitionNode
    root_type: GraphQLObjectType
    given: dict[str, Any]
    variables: VariableValues
    cost: int

    def root(self) -> Selection:
        # Only these can be the `if` of @skip or @include. Deeper plans hang off these steps.
        switches = [v for v in self.variables.coerced.items() if isinstance(v[1], bool | None)]
        key = (id(self.node), *switches)
        found: Selection | None = self.document.known.get(key)
        if found is None:
            fields = collect_fields(*self._scope(), self.root_type, self.node)
            found = self._plan(key, self.root_type, fields.grouped_field_set)
        return found

    def below(self, step: Step, kind: GraphQLObjectType) -> Selection:
        found: Selection | None = self.document.known.get((step, kind))
        if found is None:
            merged = [FieldDetails(node, None) for node in step.nodes]
            fields = collect_subfields(*self._scope(), self.node, kind, merged)
            found = self._plan((step, kind), kind, fields.grouped_field_set)
        return found

    def arguments(self, step: Step) -> Mapping[str, Any]:
        return step.arguments.given(self.variables)

    def _scope(self) -> tuple[Any, dict[str, FragmentDetails], VariableValues]:
        fragments = {name: FragmentDetails(node) for name, node in self.document.fragments.items()}
        return self.api.schema, fragments, self.variables

    def _plan(
        self, key: Any, kind: GraphQLObjectType, groups: Mapping[str, Sequence[FieldDetails]]
    ) -> Selection:
        steps = []
        for name, group in groups.items():
            nodes = [one.node for one in group]
            declared = self.api.schema.get_field(kind, nodes[0].name.value)
            assert declared
            arguments = Arguments(declared, nodes[0], self.variables)
            binding = self.api.bindings[kind.name].get(nodes[0].name.value)
            steps.append(Step(name, nodes, kind, binding, output_of(declared.type), arguments))
        selection = Selection(tuple(groups), steps)
        self.document.keep(key, selection, 1 + sum(len(step.nodes) for step in steps))
        return selection
