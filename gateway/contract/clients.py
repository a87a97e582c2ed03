"""What Apollo Client and Relay really send: a document without their own additions."""

from dataclasses import replace
from typing import Any

from graphql import (
    REMOVE,
    DirectiveNode,
    DocumentNode,
    FieldNode,
    FragmentDefinitionNode,
    FragmentSpreadNode,
    GraphQLSchema,
    NameNode,
    NullValueNode,
    ObjectValueNode,
    OperationDefinitionNode,
    SelectionSetNode,
    TypeInfo,
    TypeInfoVisitor,
    ValueNode,
    VariableNode,
    Visitor,
    print_ast,
    visit,
)

from gateway.contract.documents import Documents

_APOLLO = {"client", "connection", "export", "nonreactive", "unmask"}
_RELAY = {
    *("alias", "appendEdge", "appendNode", "argumentDefinitions", "arguments", "assignable"),
    *("catch", "connection", "dangerously_unaliased_fixme", "deleteEdge", "deleteRecord"),
    *("inline", "no_inline", "preloadable", "prependEdge", "prependNode", "raw_response_type"),
    *("refetchable", "relay", "relay_test_operation", "required", "throwOnFieldError"),
    *("updatable", "waterfall"),
}
_TYPENAME = FieldNode(name=NameNode(value="__typename"))

_Scope = dict[str, ValueNode | None]
"""A Relay fragment's own variables. None is one that was given no value."""


class Sent:
    """One operation or fragment, with every fragment that it reaches."""

    def __init__(self, schema: GraphQLSchema, documents: Documents, node: Any) -> None:
        self.schema = schema
        self.documents = documents
        self.fragments: dict[str, FragmentDefinitionNode] = {}
        self.copies: dict[tuple[str, str], str] = {}
        """The name sent for each fragment and set of Relay arguments."""
        self.mentioned = _Variables()
        self.node = self.strip(node, {})
        if isinstance(self.node, OperationDefinitionNode):
            self._drop_client_variables()

    @property
    def document(self) -> DocumentNode:
        return DocumentNode(definitions=(self.node, *self.fragments.values()))

    def strip(self, node: Any, scope: _Scope) -> Any:
        visit(node.selection_set, self.mentioned)
        types = TypeInfo(self.schema)
        return visit(node, TypeInfoVisitor(types, _Stripper(self, types, scope)))

    def spread(self, fragment: FragmentDefinitionNode, given: dict[str, ValueNode]) -> str:
        """As Relay's compiler does, makes a copy of the fragment for each set of arguments."""
        scope: _Scope = {}
        for name, definition in _arguments(fragment, "argumentDefinitions").items():
            parts = definition.fields if isinstance(definition, ObjectValueNode) else ()
            default = next((one.value for one in parts if one.name.value == "defaultValue"), None)
            scope[name] = given.get(name, default)
        own = fragment.name.value
        key = (own, ",".join(print_ast(value) if value else "" for value in scope.values()))
        if key not in self.copies:
            earlier = sum(name == own for name, _ in self.copies)
            self.copies[key] = name = f"{own}__{earlier + 1}" if earlier else own
            copy = self.strip(fragment, scope)
            self.fragments[name] = replace(copy, name=replace(copy.name, value=name))
        return self.copies[key]

    def _drop_client_variables(self) -> None:
        """Such as `$connections` of `@appendEdge`. One that nothing mentions stays, as an error."""
        used = _Variables()
        for node in self.document.definitions:
            visit(node.selection_set, used)  # type: ignore[attr-defined]
        local = self.mentioned.names - used.names
        declared = self.node.variable_definitions or ()
        kept = tuple(one for one in declared if one.variable.name.value not in local)
        self.node = replace(self.node, variable_definitions=kept)


class _Variables(Visitor):
    def __init__(self) -> None:
        super().__init__()
        self.names: set[str] = set()

    def enter_variable(self, node: VariableNode, *_: Any) -> None:
        self.names.add(node.name.value)


class _Stripper(Visitor):
    def __init__(self, sent: Sent, types: TypeInfo, scope: _Scope) -> None:
        super().__init__()
        self._sent = sent
        self._types = types
        self._scope = scope

    def leave_field(self, node: FieldNode, *_: Any) -> Any:
        parent, name = self._types.get_parent_type(), node.name.value
        local = parent is not None and (parent.name, name) in self._sent.documents.local_fields
        return REMOVE if local or name == "__id" else None

    def enter_field(self, node: Any, *_: Any) -> Any:
        on_client = any(one.name.value == "client" for one in node.directives or ())
        return REMOVE if on_client else None

    enter_inline_fragment = enter_fragment_spread = enter_field

    def leave_fragment_spread(self, node: FragmentSpreadNode, *_: Any) -> Any:
        name = node.name
        if fragment := self._sent.documents.fragments.get(name.value):
            name = replace(name, value=self._sent.spread(fragment, _arguments(node, "arguments")))
        kept = tuple(one for one in node.directives or () if one.name.value != "arguments")
        return replace(node, name=name, directives=kept)

    def leave_directive(self, node: DirectiveNode, *_: Any) -> Any:
        name = node.name.value  # `@arguments` goes once its spread has read it.
        return REMOVE if name != "arguments" and (name in _APOLLO or name in _RELAY) else None

    def enter_argument(self, node: Any, *_: Any) -> Any:
        unset = isinstance(node.value, VariableNode) and not self._scope.get(
            node.value.name.value, node
        )
        return REMOVE if unset else None

    enter_object_field = enter_argument

    def leave_variable(self, node: VariableNode, *_: Any) -> Any:
        return self._scope.get(node.name.value, node) or NullValueNode(loc=node.loc)

    def leave_selection_set(self, node: SelectionSetNode, *_: Any) -> Any:
        return None if node.selections else replace(node, selections=(_TYPENAME,))


def _arguments(node: Any, directive: str) -> dict[str, ValueNode]:
    return {
        argument.name.value: argument.value
        for one in node.directives or ()
        if one.name.value == directive
        for argument in one.arguments or ()
    }
